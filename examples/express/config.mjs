// Turns the environment into the app's settings. README.md beside this file lists the variables.
import { randomBytes } from 'node:crypto';
import { existsSync, readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { redisStores } from './redis.mjs';

/** The vendor's scripts, in the order that they must load. */
const VENDOR_SCRIPTS = ['arcotclient.js', 'arcotjsclient_jso.js', 'sha1.js'];

export async function configure(env) {
  const production = env.NODE_ENV === 'production';
  for (const name of production ? ['AUTHMINDER_ENDPOINT', 'SESSION_SECRET'] : []) {
    if (!env[name]) throw new Error(`Set ${name} in production.`);
  }
  return {
    production,
    proxies: Number(env.TRUSTED_PROXIES ?? 0),
    sessionSecret: env.SESSION_SECRET || randomBytes(32).toString('hex'),
    ...(env.REDIS_URL && (await redisStores(env.REDIS_URL))),
    ...(env.AUTHMINDER_ENDPOINT ? realAuthMinder(env) : await developmentAuthMinder()),
  };
}

function realAuthMinder(env) {
  const scripts = VENDOR_SCRIPTS.map((name) => resolve(env.ARCOT_CLIENT_DIR ?? '', name));
  if (!env.ARCOT_CLIENT_DIR || !scripts.every(existsSync)) {
    throw new Error(`Set ARCOT_CLIENT_DIR to the folder that holds ${VENDOR_SCRIPTS.join(', ')}.`);
  }
  const tls = env.AUTHMINDER_CA ? { ca: readFileSync(env.AUTHMINDER_CA) } : undefined;
  return {
    clientOptions: { endpoint: env.AUTHMINDER_ENDPOINT.split(','), tls },
    orgName: env.AUTHMINDER_ORG || undefined,
    scripts,
  };
}

async function developmentAuthMinder() {
  const { arcotClientScript, startAuthMinder } = await import('passport-arcotid/testing');
  const secrets = {
    password: 'correct horse',
    questions: { 'What was your first pet called?': 'Rex', 'In which town were you born?': 'Oslo' },
  };
  const demoUsers = [
    { userName: 'alice', ...secrets },
    { userName: 'expiring', ...secrets, daysLeftToExpire: 5 },
    { userName: 'expired', ...secrets, daysLeftToExpire: -2 },
  ];
  const { endpoint } = await startAuthMinder({ users: demoUsers });
  return { clientOptions: { endpoint }, scripts: [arcotClientScript()], demoUsers };
}
