import { isUtf8 } from 'node:buffer';
import { readFileSync } from 'node:fs';

/** Makes an error's message from a problem such as `cannot be read (ENOENT)`. */
type Describe = (problem: string) => string;

/** For a file that an option or a flag names. */
export function readNamedFile(path: string, describe: Describe): Buffer {
  try {
    return readFileSync(path);
  } catch (cause) {
    const code = String((cause as NodeJS.ErrnoException).code);
    throw new TypeError(describe(`cannot be read (${code})`), { cause });
  }
}

/** Strict UTF-8, with or without a byte-order mark. */
export function readTextFile(path: string, describe: Describe): string {
  const bytes = readNamedFile(path, describe);
  // UTF-16 without a mark can be valid UTF-8, but has zero bytes.
  if (!isUtf8(bytes) || bytes.includes(0)) {
    throw new TypeError(
      describe('is not UTF-8 text, but probably UTF-16 or a Windows code page. Save it as UTF-8'),
    );
  }
  return new TextDecoder().decode(bytes);
}
