import { createHash } from 'node:crypto';
import { readFileSync, statSync } from 'node:fs';
import type { IncomingMessage, ServerResponse } from 'node:http';
import { join } from 'node:path';
import { checkOptions, NAME, required } from '../options';

export interface BrowserFilesOptions {
  /** The folder with the vendor's three scripts, or the path of one script in their place. */
  client: string;
}

/** In the order that they must run. */
const VENDOR_SCRIPTS = ['arcotclient.js', 'arcotjsclient_jso.js', 'sha1.js'];
const OWN_FILES = ['browser.js', 'element.js', 'element.css'];

/**
 * Connect middleware that serves what a login page loads: client.js, browser.js, element.js and
 * element.css. All are read now, so no request ever names a file.
 */
export function browserFiles(
  options: BrowserFilesOptions,
): (req: IncomingMessage, res: ServerResponse, next: () => void) => void {
  checkOptions(options, { client: required(NAME) });
  const files = new Map([['/client.js', tagged(readClient(options.client))]]);
  for (const name of OWN_FILES) {
    files.set(`/${name}`, tagged(readFileSync(join(__dirname, '../served', name))));
  }

  return (req, res, next) => {
    const [path = ''] = (req.url ?? '').split('?');
    const file = req.method === 'GET' || req.method === 'HEAD' ? files.get(path) : undefined;
    if (!file) return next();

    res.setHeader(
      'Content-Type',
      `text/${path.endsWith('.css') ? 'css' : 'javascript'}; charset=utf-8`,
    );
    res.setHeader('X-Content-Type-Options', 'nosniff');
    // Asked for again each time, so that a page never mixes the files of two releases.
    res.setHeader('Cache-Control', 'no-cache');
    res.setHeader('ETag', file.tag);
    const isKnown = req.headers['if-none-match']?.includes(file.tag);
    res.statusCode = isKnown ? 304 : 200;
    res.end(isKnown ? undefined : file.content);
  };
}

function tagged(content: Buffer): { content: Buffer; tag: string } {
  return { content, tag: `"${createHash('sha256').update(content).digest('base64url')}"` };
}

function readClient(client: string): Buffer {
  const isFolder = statSync(client, { throwIfNoEntry: false })?.isDirectory();
  if (!isFolder) return readScript(client);
  // A script may end in a comment, or without its semicolon.
  const between = Buffer.from('\n;\n');
  return Buffer.concat(VENDOR_SCRIPTS.flatMap((name) => [readScript(join(client, name)), between]));
}

function readScript(path: string): Buffer {
  try {
    return readFileSync(path);
  } catch (cause) {
    const wanted = `the folder with ${VENDOR_SCRIPTS.join(', ')}, or one script`;
    throw new TypeError(`"client" must be ${wanted}. ${path} cannot be read.`, { cause });
  }
}
