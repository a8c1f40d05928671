import type { SecureVersion } from 'node:tls';
import { parseArgs } from 'node:util';
import type { Credentials } from '../authminder/messages/credentials';
import { AUTHENTICATION } from '../authminder/messages/operations';
import { EXACT_NAME } from '../authminder/messages/values';
import type { ClientOptions } from '../authminder/options';
import { check } from '../common/options';
import { parseJson, readBytes, readJson } from './files';
import { ifGiven, SWITCH, TEXT } from './flags';
import { probe, type CheckReport } from './probe';

export const CHECK_HELP = `Usage: passport-arcotid check <endpoint> [options]

Tries the connection, TLS, both SOAP versions and fetching a challenge. It never attempts a
login, so it cannot lock anyone out. It then asks the issuance service, which only self-service
needs, for an organization's security-question settings. That result is for information.

  --org <name>               The organization for that read                 (orgName)
  --ca <file>                Certificates to trust, PEM or DER              (tls.ca)
  --cert <file> --key <file> Client certificate and key, PEM or DER         (tls.cert, tls.key)
  --pfx <file>               The same as PKCS #12                           (tls.pfx)
  --servername <name>        The name in the server's certificate           (tls.servername)
  --min-version <TLSv1>      For an old server                              (tls.minVersion)
  --ciphers <list>           For an old server or certificate               (tls.ciphers)
  --proxy <url>              Connect through this HTTP proxy                (agent)
  --headers <file>           JSON: HTTP headers that a gateway wants        (headers)
  --credentials <file>       JSON, as the option takes it                   (credentials)
  --soap-version <1.2|1.1>   The one that your application uses; default 1.2 (soapVersion)
  --timeout <ms>             For each step; default 10000                   (timeout)
  --wsdl <file>              Your installation's WSDL                       (wsdl)
  --allow-insecure-http      Plain HTTP beyond loopback                     (allowInsecureHttp)
  --json                     Print the report as JSON

Secrets come from files or from the environment:
  AUTHMINDER_TLS_PASSPHRASE                                       for --key or --pfx
  AUTHMINDER_USER_ID, AUTHMINDER_USER_ORG, AUTHMINDER_CREDENTIAL  in place of --credentials
  AUTHMINDER_HEADERS                                              JSON, in place of --headers
  AUTHMINDER_PROXY                                                in place of --proxy

Exit codes: 0 a challenge was fetched with that SOAP version, 1 it was not, 2 bad usage.`;

const FLAGS = {
  org: TEXT,
  ca: TEXT,
  cert: TEXT,
  key: TEXT,
  pfx: TEXT,
  servername: TEXT,
  'min-version': TEXT,
  ciphers: TEXT,
  proxy: TEXT,
  headers: TEXT,
  credentials: TEXT,
  'soap-version': TEXT,
  timeout: TEXT,
  wsdl: TEXT,
  'allow-insecure-http': SWITCH,
  json: SWITCH,
} as const;

export async function checkCommand(args: string[]): Promise<number> {
  const { values: flags, positionals } = parseArgs({
    args,
    options: FLAGS,
    allowPositionals: true,
  });
  check('--org', flags.org, EXACT_NAME);
  const [endpoint, extra] = positionals;
  if (!endpoint?.includes('://') || extra) {
    throw new TypeError(
      `Give one endpoint, as a whole URL such as https://HOST:9744${AUTHENTICATION.path}.`,
    );
  }

  const { env } = process;
  const options = {
    endpoint,
    soapVersion: flags['soap-version'] as ClientOptions['soapVersion'],
    timeout: ifGiven(flags.timeout, Number),
    wsdl: flags.wsdl,
    allowInsecureHttp: flags['allow-insecure-http'],
    credentials: (ifGiven(flags.credentials, readJson) ?? credentialsIn(env)) as
      Credentials | undefined,
    headers: (ifGiven(flags.headers, readJson) ??
      ifGiven(env.AUTHMINDER_HEADERS || undefined, (json) =>
        parseJson(json, 'AUTHMINDER_HEADERS'),
      )) as ClientOptions['headers'],
    tls: {
      ca: ifGiven(flags.ca, readBytes),
      cert: ifGiven(flags.cert, readBytes),
      key: ifGiven(flags.key, readBytes),
      pfx: ifGiven(flags.pfx, readBytes),
      servername: flags.servername,
      minVersion: flags['min-version'] as SecureVersion | undefined,
      ciphers: flags.ciphers,
      passphrase: env.AUTHMINDER_TLS_PASSPHRASE,
    },
  };
  const report = await probe(
    options,
    flags.org,
    ifGiven(flags.proxy ?? (env.AUTHMINDER_PROXY || undefined), proxyUrl),
  );
  console.log(flags.json ? JSON.stringify(report, undefined, 2) : format(report));
  return report.ok ? 0 : 1;
}

function proxyUrl(text: string): URL {
  if (/^https?:\/\//.test(text) && URL.canParse(text)) return new URL(text);
  throw new TypeError('The proxy must be a URL such as http://proxy.example.com:3128.');
}

function credentialsIn(env: NodeJS.ProcessEnv): Partial<Credentials> | undefined {
  const {
    AUTHMINDER_USER_ID: userID,
    AUTHMINDER_USER_ORG: orgName,
    AUTHMINDER_CREDENTIAL: credential,
  } = env;
  return userID || credential ? { userID, orgName, credential } : undefined;
}

function format({ endpoint, ok, steps, issuance, warnings }: CheckReport): string {
  const lines = [...steps, { ...issuance, result: 'info' }].flatMap(
    ({ name, result, duration, detail, advice }) => {
      const time = duration === undefined ? '' : `${duration} ms`;
      const start = `${result.padEnd(8)}${name.padEnd(11)}${time.padStart(8)}  `;
      return advice ? [start + detail, ' '.repeat(start.length) + advice] : [start + detail];
    },
  );
  const verdict = ok
    ? 'A challenge can be fetched. No login was attempted.'
    : 'Logins would fail with these settings.';
  return [endpoint, '', ...lines, '', ...warnings.map((text) => `Warning: ${text}`), verdict].join(
    '\n',
  );
}
