import { createPrivateKey } from 'node:crypto';
import { type ConnectionOptions, createSecureContext } from 'node:tls';
import { checkOptions, rule } from '../../../common/options';
import { blocksIn, certificatesIn, type Content } from './pem';

// These two recognize files that are often given by mistake, so that the error can say what to do.
/** The OID 1.2.840.113549.1.7.2, with which a .p7b file begins. */
const SIGNED_DATA = Buffer.from('2a864886f70d010702', 'hex');
/** The first bytes of a certificate request, in hex: two SEQUENCEs, version 0, and a name. */
const REQUEST = /^(30(81..|82....|[0-7].)){2}02010030(81..|[0-7].)31/;

/** The options of `tls.connect`, but for those that say where to. Node would ignore any other name in silence. */
const TLS_NAMES =
  `allowPartialTrustChain ALPNProtocols ca cert checkServerIdentity ciphers clientCertEngine crl dhparam
  ecdhCurve enableTrace family highWaterMark honorCipherOrder key localAddress lookup maxVersion minDHSize
  minVersion passphrase pfx privateKeyEngine privateKeyIdentifier pskCallback rejectUnauthorized
  secureContext secureOptions secureProtocol servername session sessionIdContext sessionTimeout
  sigalgs`.split(/\s+/);
const JUDGED_BY_NODE = rule('what Node takes', () => true);
const RULES = Object.fromEntries(TLS_NAMES.map((name) => [name, JUDGED_BY_NODE]));

/**
 * A copy of the `tls` option with clean PEM in it. Finds a wrong passphrase, or a path in place of
 * a file's content, before the first login does.
 */
export function cleanTls(given: ConnectionOptions): ConnectionOptions {
  checkOptions(given, RULES, 'tls');
  const tls = { ...given };
  if (Boolean(tls.cert) !== Boolean(tls.key)) {
    throw new TypeError('"tls.cert" and "tls.key" must be given together.');
  }
  if (tls.ca !== undefined) tls.ca = mapContents(tls.ca, (ca) => certificatePem('ca', ca));
  if (tls.cert) tls.cert = mapContents(tls.cert, (cert) => certificatePem('cert', cert));
  if (tls.key) tls.key = mapContents(tls.key, (key) => keyPem(key, tls.passphrase));
  try {
    createSecureContext(tls);
  } catch (error) {
    // Node's argument errors quote the value, which may be the passphrase.
    const { code = '', message } = error as NodeJS.ErrnoException;
    const reason = code.startsWith('ERR_INVALID_ARG') ? code : message;
    // eslint-disable-next-line preserve-caught-error -- see above
    throw new TypeError(`"tls" cannot be used (${reason}). Check the files and the passphrase.`);
  }
  return tls;
}

/** Cleans each text or buffer, and leaves anything else for Node to judge. */
function mapContents<T>(value: T, clean: (content: Content) => Content): T {
  if (Array.isArray(value)) return value.map((item: unknown) => mapContents(item, clean)) as T;
  if (typeof value === 'string') return clean(value) as T;
  return value instanceof Uint8Array ? (clean(Buffer.from(value)) as T) : value;
}

function certificatePem(name: string, content: Content): string {
  try {
    return certificatesIn(content)
      .map(({ pem }) => pem)
      .join('');
  } catch {
    throw new TypeError(
      `"tls.${name}" holds no certificate that can be used. ${adviceFor(content)}`,
    );
  }
}

function adviceFor(content: Content): string {
  const [block] = blocksIn(content);
  const der = block?.der ?? Buffer.from(content);
  if (der.subarray(0, 20).includes(SIGNED_DATA)) {
    const form = block ? '' : ' -inform DER';
    return `It is a .p7b bundle. Convert it: openssl pkcs7 -print_certs${form} -in FILE -out certs.pem`;
  }
  if (block?.label.endsWith('KEY')) {
    return 'It is a key, which belongs in "tls.key". To see the certificates that a server sends: openssl s_client -showcerts -connect HOST:PORT';
  }
  if (REQUEST.test(der.toString('hex', 0, 16))) {
    return 'It is a certificate request, which a CA has yet to sign. Ask for the certificate itself.';
  }
  if (block && !block.label.endsWith('CERTIFICATE')) return `It holds a ${block.label} instead.`;
  if (block) return 'It is damaged. Try: openssl x509 -in FILE';
  return 'Give the content of a PEM or DER file, not its path. To convert a .pfx: openssl pkcs12 -nokeys -in FILE -out certs.pem';
}

function keyPem(content: Content, passphrase: string | undefined): Content {
  const blocks = blocksIn(content);
  if (blocks.length > 0) return blocks.map(({ pem }) => pem).join('');
  for (const type of ['pkcs8', 'pkcs1', 'sec1'] as const) {
    try {
      const key = createPrivateKey({ key: content, format: 'der', type, passphrase });
      return key.export({ format: 'pem', type: 'pkcs8' });
    } catch {
      // Not DER of this type.
    }
  }
  return content;
}
