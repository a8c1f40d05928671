// Node reads the certificates and keys. This file cuts a bundle into its blocks, and undoes the two
// things that the manual allows: indentation, and a literal `\n` for each line break.
import { createPrivateKey, X509Certificate } from 'node:crypto';

export type Content = string | Buffer;

/** A block whose BEGIN and END each have a line to themselves. */
const BLOCK =
  /^[ \t]*-----BEGIN ([A-Z\d ]+)-----[ \t]*\n(?:(?!-----).)*\n[ \t]*-----END \1-----[ \t]*$/gms;
/** A comment of several lines, inside which a block would look intact. */
const LONG_COMMENT = /^\s*(\/\*|<!--|<#|"""|''')|(\*\/|-->|#>)\s*$/m;

const P7B_ADVICE =
  'Convert a .p7b with: openssl pkcs7 -print_certs -in FILE (add -inform DER if it is binary)';

/** The certificates in PEM or DER. `option` is the name in `tls`, for an error. */
export function certificatesIn(content: Content, option: string): X509Certificate[] {
  const blocks = blocksIn(content, option);
  if (blocks.length === 0) return [derCertificate(Buffer.from(content), option)];

  // Keys are passed over, since one file often holds a certificate and its key.
  const certificates = blocks.filter((block) => block.endsWith('CERTIFICATE-----\n'));
  if (certificates.length === 0) {
    throw unusable(
      option,
      `holds no certificate, but probably a key, a certificate request or a .p7b. ${P7B_ADVICE}`,
    );
  }
  return certificates.map((block) => pemCertificate(block, option));
}

/** A private key in PEM or DER, as PEM. */
export function keyIn(content: Content, passphrase: string | undefined): string {
  const key = blocksIn(content, 'key').find((block) => block.endsWith('PRIVATE KEY-----\n'));
  if (key) return key;

  for (const type of ['pkcs8', 'pkcs1', 'sec1'] as const) {
    try {
      const parsed = createPrivateKey({ key: content, format: 'der', type, passphrase });
      return parsed.export({ format: 'pem', type: 'pkcs8' }).toString();
    } catch {
      // Not DER of this type.
    }
  }
  throw unusable(
    'key',
    "holds no private key that can be read. Give the content of the key's PEM or DER file, not its path, and check the passphrase",
  );
}

function pemCertificate(block: string, option: string): X509Certificate {
  // Its settings may bar it from servers, and `X509Certificate` would drop them.
  if (block.startsWith('-----BEGIN TRUSTED')) {
    throw unusable(
      option,
      'has a TRUSTED CERTIFICATE, whose trust settings are not supported. If it is meant for servers, convert it with: openssl x509 -in FILE',
    );
  }
  try {
    return new X509Certificate(block);
  } catch {
    throw unusable(option, `has a certificate that is damaged, or is a .p7b. ${P7B_ADVICE}`);
  }
}

function derCertificate(bytes: Buffer, option: string): X509Certificate {
  try {
    const certificate = new X509Certificate(bytes);
    // More bytes would be trust settings or a second certificate, and be dropped in silence.
    if (certificate.raw.equals(bytes)) return certificate;
  } catch {
    // Not DER.
  }
  throw unusable(
    option,
    `is neither PEM nor one DER certificate. Give a file's content, not its path. A .pfx belongs in "tls.pfx". ${P7B_ADVICE}`,
  );
}

/** Text between the blocks is passed over, unless it may be meant to switch one off. */
function blocksIn(content: Content, option: string): string[] {
  let text = content.toString().replace(/[\ufeff\r]/g, '');
  if (text.includes('-\0-\0-')) throw unusable(option, 'is UTF-16. Save it as UTF-8');
  // Beside real line breaks, a literal `\n` could be part of a comment.
  if (!text.trim().includes('\n')) text = text.replace(/(\\r)?\\n/g, '\n');

  const blocks = text.match(BLOCK) ?? [];
  const captions = text.replace(BLOCK, '');
  const isCommented = blocks.length > 0 && LONG_COMMENT.test(captions);
  if (isCommented || /-----(BEGIN|END)/.test(captions)) {
    throw unusable(
      option,
      'has a PEM block that is commented out, in quotes, on one line or cut off. Delete a block that is not wanted, and give each BEGIN and END a line of its own',
    );
  }
  // Node passes over an indented block, so that is one more way to switch it off.
  const indented = blocks.filter((block) => /^[ \t]+-----/m.test(block));
  if (indented.length > 0 && indented.length < blocks.length) {
    throw unusable(
      option,
      'has only some of its PEM blocks indented. Delete a block that is not wanted, and indent the rest alike',
    );
  }
  return blocks.map((block) => `${block.replace(/^[ \t]+|[ \t]+$/gm, '')}\n`);
}

function unusable(option: string, problem: string): TypeError {
  return new TypeError(`"tls.${option}" ${problem}.`);
}
