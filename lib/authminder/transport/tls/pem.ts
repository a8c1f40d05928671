// Reads PEM, the text form of certificates and keys, after an environment variable, YAML or Windows
// has spoilt its layout. Mending the layout must never make us trust what its owner has commented out.
import { X509Certificate } from 'node:crypto';

export type Content = string | Buffer;

export interface PemBlock {
  /** The words after BEGIN, such as `CERTIFICATE`. */
  label: string;
  /** The block, written afresh. */
  pem: string;
  der: Buffer;
}

export interface Certificate {
  x509: X509Certificate;
  pem: string;
  /** What follows the certificate in a `TRUSTED CERTIFICATE` block: the uses that it is good for. */
  trustSettings: Buffer;
}

/** A block ends before the next BEGIN, so that a stray BEGIN in a comment cannot swallow a real one. */
const BLOCK = /-----BEGIN ([A-Z\d ]+)-----((?:(?!-----BEGIN).)*?)-----END \1-----/gs;
/** The labels that Node reads as a certificate. */
const CERTIFICATE_LABEL = /^(TRUSTED |X509 )?CERTIFICATE$/;
const SEQUENCE_TAG = 0x30;
/** An encrypted key of the old kind has these two headers before its base64. */
const KEY_HEADER = /(Proc-Type|DEK-Info): *\S+/g;

/** The certificates in PEM or DER. Throws if one is damaged, or if there is none. */
export function certificatesIn(content: Content): Certificate[] {
  const blocks = blocksIn(content).filter(({ label }) => CERTIFICATE_LABEL.test(label));
  if (blocks.length === 0) {
    // Node would also take PEM here, and might find a block that we have left out.
    if (content.includes('-----BEGIN')) throw new TypeError('Every certificate is commented out.');
    const der = Buffer.from(content);
    const { raw } = new X509Certificate(der);
    const hasTrustSettings = der[raw.length] === SEQUENCE_TAG;
    blocks.push(
      hasTrustSettings
        ? writeBlock('TRUSTED CERTIFICATE', der.toString('base64'))
        : writeBlock('CERTIFICATE', raw.toString('base64')),
    );
  }
  return blocks.map(({ pem, der }) => {
    const x509 = new X509Certificate(pem);
    return { x509, pem, trustSettings: der.subarray(x509.raw.length) };
  });
}

/**
 * If Node can read any block of the text as it stands, the result is just the blocks that Node
 * reads: the others may have been spoilt on purpose. Only a text that is of no use to Node is mended.
 */
export function blocksIn(content: Content): PemBlock[] {
  const text = decode(content);
  const matches = [...text.matchAll(BLOCK)];
  const intact = matches.filter((match) => isIntact(match, text));
  const wanted = intact.length > 0 ? intact : matches.filter((match) => !isCommented(match, text));

  return wanted.flatMap(([, label = '', body = '']) => {
    const headers = body.match(KEY_HEADER)?.concat('') ?? [];
    const base64 = body.replace(KEY_HEADER, '').replace(/\s/g, '');
    // A character outside base64, such as "#", may mean that the block is commented out.
    if (/[^A-Za-z\d+/=]/.test(base64)) return [];
    return writeBlock(label, base64, headers);
  });
}

function writeBlock(label: string, base64: string, headers: string[] = []): PemBlock {
  const lines = [...headers, ...(base64.match(/.{1,64}/g) ?? [])];
  const pem = `-----BEGIN ${label}-----\n${lines.join('\n')}\n-----END ${label}-----\n`;
  return { label, pem, der: Buffer.from(base64, 'base64') };
}

/** The text without UTF-16, byte-order marks, comment lines, quotes around it, or `\n` in place of line breaks. */
function decode(content: Content): string {
  const text = content
    .toString('latin1')
    .replaceAll('\0', '') // Without its zero bytes, UTF-16 is ASCII.
    .replace(/\ufeff|\xef\xbb\xbf|\xff\xfe|\xfe\xff/g, '');
  return withoutCommentLines(text)
    .replace(/^\s*["'`]|["'`]\s*$/g, '')
    .replace(/\\+[rn]/g, '\n');
}

/**
 * A "#" comments out its whole line, with every literal `\n` in it. The exception is a text without any
 * real line break that starts with a caption, as in `# Root CA\n-----BEGIN…`. That is a whole file in
 * one variable. In `# -----BEGIN…\nMIIB…` the comment has swallowed a certificate, so the line is dropped.
 * A "#" after other text hides only the certificate that follows it, so a bundle's second one stays trusted.
 */
function withoutCommentLines(text: string): string {
  const startsWithCaption = /^(#|;|\/\/|REM\b)[^\\]*(\\+[rn])+(?!\\|[A-Za-z\d+/]{20})/.test(
    text.trim(),
  );
  if (startsWithCaption && !text.trim().includes('\n')) return text;
  // A line of base64 can begin with "//" or "REM", so those count only on a line that has a BEGIN.
  return text.replace(/^[ \t]*(#|(;|\/\/|REM\b).*-----BEGIN).*/gm, '#');
}

/** Whether the block's BEGIN and END each have a line to themselves, as Node demands. */
function isIntact(match: RegExpExecArray, text: string): boolean {
  const [block, , body = ''] = match;
  const endsItsLine = /^[ \t\r]*(\n|$)/.test(text.slice(match.index + block.length));
  // A comma is what is left of an array that was turned into a string.
  const startsItsLine = /^,?$/.test(lineBefore(match, text));
  return startsItsLine && /^[ \t\r]*\n.*\n$/s.test(body) && endsItsLine;
}

/** Whether the block's BEGIN may be commented out, by a "#" or any other text before it. */
function isCommented(match: RegExpExecArray, text: string): boolean {
  const before = lineBefore(match, text)
    .replace(/.*-----END [A-Z\d ]+-----/, '')
    .trim();
  // Where spaces have replaced the line breaks, the block's caption is on the same line as BEGIN. We
  // allow that, unless it has the mark of a comment.
  const isOnOneLine = !match[0].includes('\n');
  if (isOnOneLine) return /[#;]|\/[/*]|<!--|\bREM\b/i.test(before);
  // Otherwise only `NAME=`, or the punctuation of a quoted text or a list, may come before it.
  return !/^(\w+=)?[\s,["']*$/.test(before);
}

function lineBefore({ index }: RegExpExecArray, text: string): string {
  return text.slice(text.lastIndexOf('\n', index) + 1, index);
}
