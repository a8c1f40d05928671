import { parseArgs } from 'node:util';
import { cleanTls } from '../authminder/transport/tls/options';
import { type AuthMinderOptions, type DevelopmentUser, startAuthMinder } from '../testing';
import { readBytes, readJson } from './files';
import { ifGiven, SWITCH, TEXT } from './flags';

const DEMO_USER: DevelopmentUser = {
  userName: 'alice',
  password: 'correct horse',
  questions: { 'First pet?': 'rex' },
};

export const SERVE_HELP = `Usage: passport-arcotid serve [options]

Runs the development server on 127.0.0.1 until it is interrupted. Never use it in production.

  --users <file>        A JSON array of users like the one below. Default: that user
  --port <number>       Default 9744; 0 takes any free port
  --credentials <file>  JSON with the userID, orgName and credential to demand of applications
  --cert <file>         With --key: serve HTTPS with this certificate, which must name 127.0.0.1
  --key <file>          Its key. A passphrase comes from AUTHMINDER_TLS_PASSPHRASE.
  --quiet               Do not print a line for each call

${JSON.stringify([DEMO_USER])}

A browser gets a user's ArcotID by answering the questions. For a user who must first enrol,
set "password" to null.`;

const FLAGS = { users: TEXT, port: TEXT, credentials: TEXT, cert: TEXT, key: TEXT, quiet: SWITCH };

export async function serveCommand(args: string[]): Promise<number> {
  // Node's own error for a stray argument would quote it, and it may be a secret.
  const { values, positionals } = parseArgs({ args, options: FLAGS, allowPositionals: true });
  if (positionals.length > 0) throw new TypeError('It takes only options. --help lists them.');
  const { port = '9744', cert, key } = values;
  if (!cert !== !key) throw new TypeError('--cert and --key must be given together.');
  const users = ifGiven(values.users, readUsers) ?? [DEMO_USER];
  const server = await startAuthMinder({
    users,
    log: values.quiet ? undefined : console.log,
    port: /^\d+$/.test(port) ? Number(port) : NaN,
    credentials: ifGiven(values.credentials, readJson) as AuthMinderOptions['credentials'],
    tls: ifGiven(cert, (file) =>
      cleanTls({
        cert: readBytes(file),
        key: ifGiven(key, readBytes),
        passphrase: process.env.AUTHMINDER_TLS_PASSPHRASE,
      }),
    ) as AuthMinderOptions['tls'],
  });
  // Not `once`: npm and the terminal may each deliver the same interrupt.
  const interrupted = new Promise((resolve) =>
    process.on('SIGINT', resolve).on('SIGTERM', resolve),
  );

  // Only the demo user's secrets are printed: they are no secret.
  console.log(
    values.users === undefined
      ? `Demo user: ${JSON.stringify(DEMO_USER)}`
      : `Users: ${users.map(({ userName }) => userName).join(', ')}`,
  );
  console.log(`AuthMinder, for development only, at ${server.endpoint}`);
  await interrupted;
  await server.close();
  return 0;
}

/** Each user is checked by `startAuthMinder`. */
function readUsers(path: string): DevelopmentUser[] {
  const users = readJson(path);
  if (!Array.isArray(users) || users.length === 0) {
    throw new TypeError(`${path} must hold an array of users, with nothing around it.`);
  }
  return users as DevelopmentUser[];
}
