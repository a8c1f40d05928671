import { parseArgs } from 'node:util';
import type { Credentials } from '../authminder/messages/credentials';
import type { ClientOptions } from '../authminder/options';
import { readBytes, readJson, readText } from './files';
import { probe, type Report } from './probe';

export const CHECK_HELP = `Usage: passport-arcotid check <endpoint> [options]

Tries the connection, TLS, both SOAP versions and fetching a challenge. It never attempts a
login, so it cannot lock anyone out.

  --ca <file>                PEM certificates to trust                      (tls.ca)
  --cert <file> --key <file> PEM client certificate and key                 (tls.cert, tls.key)
  --pfx <file>               The same as PKCS #12                           (tls.pfx)
  --servername <name>        The name in the server's certificate           (tls.servername)
  --credentials <file>       JSON, as the option takes it                   (credentials)
  --soap-version <1.2|1.1>   The one that your application uses; default 1.2 (soapVersion)
  --timeout <ms>             For each step; default 10000                   (timeout)
  --wsdl <file>              Your installation's WSDL                       (wsdl)
  --allow-insecure-http      Plain HTTP beyond loopback                     (allowInsecureHttp)
  --json                     Print the report as JSON

Secrets come from files or from the environment:
  AUTHMINDER_TLS_PASSPHRASE                                    for --key or --pfx
  AUTHMINDER_USER_ID, AUTHMINDER_USER_ORG, AUTHMINDER_CREDENTIAL  in place of --credentials

Exit codes: 0 a challenge was fetched with that SOAP version, 1 it was not, 2 bad usage.`;

const TEXT = { type: 'string' } as const;
const FLAGS = {
  ca: TEXT,
  cert: TEXT,
  key: TEXT,
  pfx: TEXT,
  servername: TEXT,
  credentials: TEXT,
  'soap-version': TEXT,
  timeout: TEXT,
  wsdl: TEXT,
  'allow-insecure-http': { type: 'boolean' },
  json: { type: 'boolean' },
} as const;

export async function checkCommand(args: string[]): Promise<number> {
  const { values: flags, positionals } = parseArgs({
    args,
    options: FLAGS,
    allowPositionals: true,
  });
  const [endpoint, extra] = positionals;
  if (!endpoint || extra) {
    throw new TypeError('Give one endpoint, such as https://HOST:9744/services/WebFortAuthSvc.');
  }

  const report = await probe({
    endpoint,
    soapVersion: flags['soap-version'] as ClientOptions['soapVersion'],
    timeout: ifGiven(flags.timeout, Number),
    wsdl: flags.wsdl,
    allowInsecureHttp: flags['allow-insecure-http'],
    credentials: (ifGiven(flags.credentials, readJson) ?? credentialsIn(process.env)) as
      Credentials | undefined,
    tls: {
      ca: ifGiven(flags.ca, readText),
      cert: ifGiven(flags.cert, readText),
      key: ifGiven(flags.key, readText),
      pfx: ifGiven(flags.pfx, readBytes),
      servername: flags.servername,
      passphrase: process.env.AUTHMINDER_TLS_PASSPHRASE,
    },
  });
  console.log(flags.json ? JSON.stringify(report, undefined, 2) : format(report));
  return report.ok ? 0 : 1;
}

function ifGiven<T>(flag: string | undefined, read: (flag: string) => T): T | undefined {
  return flag === undefined ? undefined : read(flag);
}

function credentialsIn(env: NodeJS.ProcessEnv): Partial<Credentials> | undefined {
  const {
    AUTHMINDER_USER_ID: userID,
    AUTHMINDER_USER_ORG: orgName,
    AUTHMINDER_CREDENTIAL: credential,
  } = env;
  return userID || credential ? { userID, orgName, credential } : undefined;
}

function format({ endpoint, ok, steps }: Report): string {
  const lines = steps.flatMap(({ name, result, duration, detail, advice }) => {
    const time = duration === undefined ? '' : `${duration} ms`;
    const start = `${result.padEnd(8)}${name.padEnd(11)}${time.padStart(8)}  `;
    return advice ? [start + detail, ' '.repeat(start.length) + advice] : [start + detail];
  });
  const verdict = ok
    ? 'A challenge can be fetched. No login was attempted.'
    : 'Logins would fail with these settings.';
  return [endpoint, '', ...lines, '', verdict].join('\n');
}
