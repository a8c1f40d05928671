import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { BUILT_SCRIPT } from './built-script';

let path: string | undefined;

/** FOR DEVELOPMENT ONLY. The path of a script that defines the stand-in `ArcotClient` in a page. */
export function arcotClientScript(): string {
  return (path ??= installedScript() ?? temporaryCopy());
}

/** Nothing in a bundle, which has left the file behind, and as an ES module has no `__dirname`. */
function installedScript(): string | undefined {
  if (typeof __dirname === 'undefined') return undefined;
  const beside = join(__dirname, 'page.js');
  return existsSync(beside) && readFileSync(beside, 'utf8') === BUILT_SCRIPT ? beside : undefined;
}

function temporaryCopy(): string {
  const folder = mkdtempSync(join(tmpdir(), 'arcotid-stand-in-'));
  process.once('exit', () => rmSync(folder, { recursive: true, force: true }));
  const copy = join(folder, 'page.js');
  writeFileSync(copy, BUILT_SCRIPT);
  return copy;
}
