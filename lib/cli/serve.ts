import { parseArgs } from 'node:util';
import { isObject } from '../objects';
import { type AuthMinderOptions, type DevelopmentUser, startAuthMinder } from '../testing';
import { readJson } from './files';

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
  --quiet               Do not print a line for each call

${JSON.stringify([DEMO_USER])}

A browser gets a user's ArcotID by answering the questions. For a user who must first enrol,
set "password" to null.`;

export async function serveCommand(args: string[]): Promise<number> {
  const { values } = parseArgs({
    args,
    options: {
      users: { type: 'string' },
      port: { type: 'string', default: '9744' },
      credentials: { type: 'string' },
      quiet: { type: 'boolean' },
    },
  });
  const users = values.users === undefined ? [DEMO_USER] : readUsers(values.users);
  const server = await startAuthMinder({
    users,
    log: values.quiet ? undefined : console.log,
    port: /^\d+$/.test(values.port) ? Number(values.port) : NaN,
    credentials:
      values.credentials === undefined
        ? undefined
        : (readJson(values.credentials) as AuthMinderOptions['credentials']),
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
  const content = readJson(path);
  const wrapped = isObject(content) && Object.keys(content).join() === 'users';
  const users = wrapped ? content.users : content;
  if (!Array.isArray(users) || users.length === 0) {
    throw new TypeError(
      `${path} must hold an array of users, or { "users": [...] } and nothing else.`,
    );
  }
  return users as DevelopmentUser[];
}
