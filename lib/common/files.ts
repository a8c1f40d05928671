import { readFileSync } from 'node:fs';

/** For a file that an option or a flag names. `problem` gets the system's code, such as `ENOENT`. */
export function readNamedFile(path: string, problem: (code: string) => string): Buffer {
  try {
    return readFileSync(path);
  } catch (cause) {
    throw new TypeError(problem(String((cause as NodeJS.ErrnoException).code)), { cause });
  }
}
