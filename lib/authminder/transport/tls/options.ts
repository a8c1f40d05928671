import { type ConnectionOptions, createSecureContext } from 'node:tls';
import { checkOptions, rule } from '../../../common/options';
import { certificatesIn, type Content, keyIn } from './pem';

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
  if (tls.key) tls.key = mapContents(tls.key, (key) => keyIn(key, tls.passphrase));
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

function certificatePem(option: string, content: Content): string {
  return certificatesIn(content, option)
    .map((certificate) => certificate.toString())
    .join('');
}
