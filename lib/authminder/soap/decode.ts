import type { MIMEType } from 'node:util';
import { parseContentType } from '../../common/content-type';
import { badResponse } from '../errors';

const DECLARED_ENCODING = /^<\?xml[^>]*\sencoding\s*=\s*["']([\w.-]+)/;
/** What UTF-16, or the byte-order mark of UTF-8, becomes in a charset that accepts its bytes. */
const MISREAD = /\0|^ï»¿/;

/** The XML text of a body. Bytes that do not fit the charset are refused, never replaced. */
export function decodeBody(body: Buffer, contentType: string): string {
  const type = parseContentType(contentType);
  if (type?.essence !== 'multipart/related') return decodeText(body, type);
  const root = rootPart(body, type);
  return decodeText(root.body, root.type);
}

function decodeText(bytes: Buffer, type: MIMEType | undefined): string {
  const charset =
    type?.params.get('charset') ??
    DECLARED_ENCODING.exec(bytes.toString('latin1', 0, 200))?.[1] ??
    'utf-8';
  try {
    const text = decode(bytes, charset.toLowerCase());
    if (!MISREAD.test(text)) return text;
  } catch {
    // The charset is unknown, or the bytes do not fit it.
  }
  throw badResponse('is not text in the charset that it names (UTF-8 if it names none)');
}

function decode(bytes: Buffer, charset: string): string {
  // TextDecoder takes these names for windows-1252, which differs from Latin-1.
  if (/^(iso[-_]?8859[-_]1|latin-?1)$/.test(charset)) return bytes.toString('latin1');
  // It takes "UTF-16" for little-endian, but that name allows both orders, and Java writes the other.
  const isBigEndian = charset === 'utf-16' && (bytes[0] === 0xfe || bytes[0] === 0);
  const decoder = new TextDecoder(isBigEndian ? 'utf-16be' : charset, { fatal: true });
  // Outside stream mode, Node 20 reads windows-1252 as Latin-1.
  return decoder.decode(bytes, { stream: decoder.encoding === 'windows-1252' });
}

/** The envelope of an MTOM reply: the part that `start` names, or else the first. */
function rootPart(body: Buffer, { params }: MIMEType): { body: Buffer; type?: MIMEType } {
  const boundary = params.get('boundary');
  const start = params.get('start');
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
      type: parseContentType(/^content-type:(.*)/im.exec(headers)?.[1]),
    };
  }
  throw badResponse('is multipart, but has no complete root part');
}

function bare(contentId: string): string {
  return contentId.replace(/[<>\s]/g, '');
}
