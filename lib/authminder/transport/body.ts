import type { IncomingMessage } from 'node:http';
import type { Readable, Transform } from 'node:stream';
import { createBrotliDecompress, createUnzip } from 'node:zlib';
import { badResponse } from '../errors';

const MAX_BYTES = 1024 * 1024;

const INFLATERS = new Map<string, () => Transform>([
  ['gzip', createUnzip],
  ['x-gzip', createUnzip],
  ['deflate', createUnzip],
  ['br', createBrotliDecompress],
]);

/** Collects and inflates a body, and gives up the moment either form of it passes 1 MiB. */
export function readBody(message: IncomingMessage): Promise<Buffer> {
  return new Promise((resolve, reject) => {
    const { 'content-length': length, 'content-encoding': encoding = 'identity' } = message.headers;
    if (Number(length) > MAX_BYTES) throw tooLarge();
    const inflater = inflaterFor(encoding.toLowerCase());
    const fail = (error: Error): void => {
      inflater?.destroy();
      reject(error);
    };

    message.on('error', fail);
    limit(message, fail);
    if (inflater) {
      inflater.on('error', () => fail(badResponse('cannot be decompressed')));
      limit(message.pipe(inflater), fail);
    }

    const chunks: Buffer[] = [];
    const source: Readable = inflater ?? message;
    source.on('data', (chunk: Buffer) => chunks.push(chunk));
    source.on('end', () => {
      if (message.complete) resolve(Buffer.concat(chunks));
      else fail(badResponse('goes on after the end of its compressed data'));
    });
  });
}

function inflaterFor(encoding: string): Transform | undefined {
  if (encoding === 'identity') return undefined;
  const create = INFLATERS.get(encoding);
  if (!create) throw badResponse('has a Content-Encoding other than gzip, deflate or br');
  return create();
}

function limit(stream: Readable, fail: (error: Error) => void): void {
  let size = 0;
  stream.on('data', (chunk: Buffer) => {
    size += chunk.length;
    if (size > MAX_BYTES) fail(tooLarge());
  });
}

function tooLarge(): Error {
  return badResponse('is larger than 1 MiB');
}
