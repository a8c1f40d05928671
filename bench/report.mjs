export function table(head, rows) {
  const widths = head.map((_, column) =>
    Math.max(...[head, ...rows].map((row) => String(row[column]).length)),
  );
  const line = (row) =>
    `| ${row.map((cell, column) => String(cell).padEnd(widths[column])).join(' | ')} |`;
  console.log(
    ['', ...[head, widths.map((width) => '-'.repeat(width)), ...rows].map(line), ''].join('\n'),
  );
}

/** A missed target makes the benchmark exit with 1. */
export function check(met, text) {
  console.log(`${met ? 'met   ' : 'MISSED'} ${text}`);
  if (!met) process.exitCode = 1;
}
