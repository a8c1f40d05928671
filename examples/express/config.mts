// Turns the environment into the app's settings. README.md beside this file lists the variables.
import { randomBytes } from 'node:crypto';
import { existsSync, readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import type { Config, Send } from './types.mjs';

type Env = NodeJS.ProcessEnv;

/** The vendor's scripts, in the order that they must load. */
const VENDOR_SCRIPTS = ['arcotclient.js', 'arcotjsclient_jso.js', 'sha1.js'];
const MIN_SECRET_LENGTH = 32;

export async function configure(env: Env): Promise<Config> {
  const production = env.NODE_ENV === 'production';
  for (const name of production ? ['AUTHMINDER_ENDPOINT', 'SESSION_SECRET'] : []) {
    if (!env[name]) throw new Error(`Set ${name} in production.`);
  }
  const endpoint = env.AUTHMINDER_ENDPOINT;
  const sessionSecret = env.SESSION_SECRET || randomBytes(32).toString('hex');
  if (production && sessionSecret.length < MIN_SECRET_LENGTH) {
    throw new Error(`Set SESSION_SECRET to at least ${MIN_SECRET_LENGTH} random characters.`);
  }
  // Never guessed from the address: the outbox would show a real AuthMinder's codes to anyone.
  const isDevelopment = !endpoint || env.DEMO === '1';
  if (production && isDevelopment) throw new Error('DEMO cannot be set in production.');

  const config: Config = {
    production,
    sessionSecret,
    proxies: Number(env.TRUSTED_PROXIES ?? 0),
    orgName: env.AUTHMINDER_ORG || 'DEFAULTORG',
    clientOptions: {
      endpoint: endpoint?.split(',') ?? [],
      tls: env.AUTHMINDER_CA ? { ca: readFileSync(env.AUTHMINDER_CA) } : undefined,
    },
    scripts: env.ARCOT_CLIENT_DIR || !isDevelopment ? vendorScripts(env.ARCOT_CLIENT_DIR) : [],
    send: env.SENDER ? await loadSender(env.SENDER) : undefined,
    ...(env.REDIS_URL && (await (await import('./redis.mjs')).sharedThroughRedis(env.REDIS_URL))),
  };
  return isDevelopment ? (await import('./demo.mjs')).forDevelopment(config, !endpoint) : config;
}

function vendorScripts(folder = ''): string[] {
  const scripts = VENDOR_SCRIPTS.map((name) => resolve(folder, name));
  if (folder && scripts.every(existsSync)) return scripts;
  throw new Error(
    `Set ARCOT_CLIENT_DIR to the folder that holds ${VENDOR_SCRIPTS.join(', ')}. For "passport-arcotid serve", set DEMO=1.`,
  );
}

async function loadSender(path: string): Promise<Send> {
  const { default: send } = await import(pathToFileURL(path).href);
  if (typeof send === 'function') return send;
  throw new Error('Set SENDER to a module whose default export is a function.');
}
