import { readNamedFile, readTextFile } from '../common/files';

export function readBytes(path: string): Buffer {
  return readNamedFile(path, (problem) => `${path} ${problem}.`);
}

export function readJson(path: string): unknown {
  const text = readTextFile(path, (problem) => `${path} ${problem}.`);
  return parseJson(text, path);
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
