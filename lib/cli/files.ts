import { readNamedFile } from '../common/files';
import { decodeBody } from '../authminder/soap/decode';

export function readBytes(path: string): Buffer {
  return readNamedFile(path, (code) => `Cannot read ${path} (${code}).`);
}

/** UTF-8 or UTF-16, as Windows editors and PowerShell save them. A code page is not guessed at. */
function readText(path: string): string {
  const bytes = readBytes(path);
  try {
    return decodeBody(bytes, '');
  } catch {
    throw new TypeError(`${path} is not UTF-8 or UTF-16 text. Save it as UTF-8.`);
  }
}

export function readJson(path: string): unknown {
  return parseJson(readText(path), path);
}

export function parseJson(text: string, source: string): unknown {
  try {
    return JSON.parse(text);
  } catch (error) {
    const position = /position (\d+)/.exec((error as Error).message)?.[1];
    const where = position ? ` at line ${text.slice(0, Number(position)).split('\n').length}` : '';
    // eslint-disable-next-line preserve-caught-error -- it quotes the file, passwords included
    throw new TypeError(
      `${source} is not valid JSON${where}. Look for comments, stray commas and curly quotes.`,
    );
  }
}
