import { createHash } from 'node:crypto';
import { statSync } from 'node:fs';
import type { IncomingHttpHeaders, IncomingMessage, ServerResponse } from 'node:http';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { readNamedFile } from '../common/files';
import { checkOptions, NAME, required } from '../common/options';
import { BUILT_FILES } from './built-files';

export interface BrowserFilesOptions {
  /** The folder with the vendor's three scripts, or the path of one script in their place. */
  client: string;
}

export interface FileAnswer {
  status: number;
  headers: Record<string, string>;
  body: Buffer;
}

/** Connect middleware. A framework that has a response object of its own uses `answer`. */
export interface BrowserFiles {
  (req: IncomingMessage, res: ServerResponse, next: () => void): void;
  /** What to send for a name such as `element.js`, not compressed, or nothing for an unknown name. */
  answer(name: string, requestHeaders?: IncomingHttpHeaders): FileAnswer | undefined;
}

/** In the order that they must run. */
const VENDOR_SCRIPTS = ['arcotclient.js', 'arcotjsclient_jso.js', 'sha1.js'];

/**
 * Serves what a login page loads: client.js, browser.js, element.js and element.css. The vendor's
 * scripts are read now, so no request ever names a file on disk.
 */
export function browserFiles(options: BrowserFilesOptions): BrowserFiles {
  checkOptions(options, { client: required(NAME) });
  const files = new Map([['client.js', withETag(readClient(options.client))]]);
  for (const [name, text] of Object.entries(BUILT_FILES)) {
    files.set(name, withETag(Buffer.from(text)));
  }

  const compressed = new Map<string, Buffer>();

  function answer(name: string, requestHeaders: IncomingHttpHeaders = {}): FileAnswer | undefined {
    const file = files.get(name);
    if (!file) return undefined;
    const headers = {
      'Content-Type': `text/${name.endsWith('.css') ? 'css' : 'javascript'}; charset=utf-8`,
      'X-Content-Type-Options': 'nosniff',
      // The browser asks again each time, so that a page never mixes the files of two releases.
      'Cache-Control': 'no-cache',
      ETag: file.etag,
    };
    const isCached = requestHeaders['if-none-match']?.includes(file.etag);
    if (isCached) return { status: 304, headers, body: Buffer.alloc(0) };
    return { status: 200, headers, body: file.content };
  }

  function middleware(req: IncomingMessage, res: ServerResponse, next: () => void): void {
    const [path = ''] = (req.url ?? '').split('?');
    const isRead = req.method === 'GET' || req.method === 'HEAD';
    const name = path.slice(1);
    const file = isRead ? answer(name, req.headers) : undefined;
    if (!file) return next();

    res.statusCode = file.status;
    for (const [header, value] of Object.entries(file.headers)) res.setHeader(header, value);
    res.appendHeader('Vary', 'Accept-Encoding');
    if (!acceptsGzip(req.headers)) return void res.end(file.body);

    // A weak tag, because the same one stands for the file's bytes before and after compression.
    res.setHeader('ETag', `W/${String(file.headers.ETag)}`);
    if (file.status !== 200) return void res.end();
    const body = compressed.get(name) ?? gzipSync(file.body);
    compressed.set(name, body);
    res.setHeader('Content-Encoding', 'gzip');
    res.end(body);
  }

  return Object.assign(middleware, { answer });
}

/** A quality of zero, as in `gzip;q=0`, means that it is not wanted. */
function acceptsGzip({ 'accept-encoding': accepted = '' }: IncomingHttpHeaders): boolean {
  return /\bgzip\b(?!\s*;\s*q=0(\.0*)?\s*(,|$))/i.test(accepted);
}

function withETag(content: Buffer): { content: Buffer; etag: string } {
  return { content, etag: `"${createHash('sha256').update(content).digest('base64url')}"` };
}

function readClient(client: string): Buffer {
  const isFolder = statSync(client, { throwIfNoEntry: false })?.isDirectory();
  if (!isFolder) return readScript(client);
  // A script may end in a comment or without a semicolon, and must not run on into the next.
  const between = Buffer.from('\n;\n');
  return Buffer.concat(VENDOR_SCRIPTS.flatMap((name) => [readScript(join(client, name)), between]));
}

function readScript(path: string): Buffer {
  const wanted = `the folder with ${VENDOR_SCRIPTS.join(', ')}, or one script`;
  return readNamedFile(path, (problem) => `"client" must be ${wanted}. ${path} ${problem}.`);
}
