import { TextDecoder } from 'node:util';
import { badResponse } from '../errors';

const UTF8 = new TextDecoder('utf-8', { fatal: true });

/** How a document starts when its first bytes settle the encoding: a byte-order mark, or "<". */
const SIGNATURES = new Map([
  [0xefbb, 'utf-8'],
  [0xfffe, 'utf-16le'],
  [0xfeff, 'utf-16be'],
  [0x3c00, 'utf-16le'],
  [0x003c, 'utf-16be'],
]);

/** The XML text of a body. Bytes that do not fit the encoding are refused, never replaced. */
export function decodeBody(body: Buffer, contentType: string): string {
  if (/^multipart\/related/i.test(contentType)) {
    const root = rootPart(body, contentType);
    return decodeText(root.body, root.contentType);
  }
  return decodeText(body, contentType);
}

function decodeText(bytes: Buffer, contentType: string): string {
  const encoding = encodingOf(bytes, contentType);
  try {
    if (encoding === 'utf-8') return UTF8.decode(bytes);
    // TextDecoder would decode these as windows-1252, which differs from Latin-1.
    if (/^(iso[-_]?8859[-_]1|latin-?1)$/.test(encoding)) return bytes.toString('latin1');
    // In stream mode, because some Node versions otherwise read windows-1252 as Latin-1.
    const decoder = new TextDecoder(encoding, { fatal: true });
    return decoder.decode(bytes, { stream: true }) + decoder.decode();
  } catch {
    throw badResponse('is not text in the encoding that it declares (UTF-8 if it declares none)');
  }
}

/** In the order of RFC 7303: the bytes, then the HTTP header, then the XML declaration. */
function encodingOf(bytes: Buffer, contentType: string): string {
  const encoding =
    (bytes.length >= 2 ? SIGNATURES.get(bytes.readUInt16BE()) : undefined) ??
    parameter(contentType, 'charset') ??
    /^<\?xml[^>]*\sencoding\s*=\s*["']([\w.-]+)/.exec(bytes.toString('latin1', 0, 200))?.[1];
  return encoding?.toLowerCase() ?? 'utf-8';
}

/** The envelope of an MTOM reply: the part that `start` names, or else the first. */
function rootPart(body: Buffer, contentType: string): { body: Buffer; contentType: string } {
  const boundary = parameter(contentType, 'boundary');
  const start = parameter(contentType, 'start');
  // Latin-1 maps bytes to characters one to one, so the part's own encoding is left alone.
  const parts = boundary ? `\r\n${body.toString('latin1')}`.split(`\r\n--${boundary}`) : [];

  for (const part of parts.slice(1, -1)) {
    const blankLine = part.indexOf('\r\n\r\n');
    if (blankLine < 0) continue;
    const headers = part.slice(0, blankLine).replace(/\r\n[ \t]/g, ' ');
    const id = /^content-id:(.*)/im.exec(headers)?.[1];
    if (start && id && bare(id) !== bare(start)) continue;
    return {
      body: Buffer.from(part.slice(blankLine + 4), 'latin1'),
      contentType: /^content-type:(.*)/im.exec(headers)?.[1] ?? '',
    };
  }
  throw badResponse('is multipart, but has no complete root part');
}

function bare(contentId: string): string {
  return contentId.replace(/[<>\s]/g, '');
}

function parameter(contentType: string, name: string): string | undefined {
  for (const [, key, quoted, token] of contentType.matchAll(
    /;\s*([\w-]+)=(?:"([^"]*)"|([^;\s]*))/g,
  )) {
    if (key?.toLowerCase() === name) return quoted ?? token;
  }
  return undefined;
}
