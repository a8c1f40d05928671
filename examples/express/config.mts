// Turns the environment into the app's settings. README.md beside this file lists the variables.
import { randomBytes } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import type { Request, RequestHandler } from 'express';
import type { ClientOptions, User } from 'passport-arcotid';
import { memoryStorage, type Storage } from './storage.mjs';

export type Message = User & { text: string; link?: string };

export interface Config extends Storage, Pick<ClientOptions, 'endpoint' | 'tls'> {
  orgName: string;
  /** The folder with the vendor's three scripts, or the path of the stand-in. */
  client: string;
  sessionSecret: string;
  production: boolean;
  proxies: number;
  /** Delivers a message to the phone or mailbox that you have on record for that user. */
  send?: (message: Message) => unknown;
  outboxPage?: RequestHandler;
  demoHint?: string;
}

export const configOf = (req: Request): Config => req.app.locals.config;

export async function configure(env: NodeJS.ProcessEnv): Promise<Config> {
  const production = env.NODE_ENV === 'production';
  if (production) checkForProduction(env);
  // Never guessed from the address: the outbox would show a real AuthMinder's codes to anyone.
  const isDemo = !env.AUTHMINDER_ENDPOINT || env.DEMO === '1';
  // Each instance would make up its own, and refuse the other's cookies and invitations.
  if (env.REDIS_URL && !env.SESSION_SECRET) throw new Error('Set SESSION_SECRET with REDIS_URL.');
  if (!isDemo && !env.ARCOT_CLIENT_DIR) {
    throw new Error(
      `Set ARCOT_CLIENT_DIR to the folder with the vendor's scripts. For "passport-arcotid serve", set DEMO=1.`,
    );
  }

  const storage = env.REDIS_URL
    ? await (await import('./redis.mjs')).redisStorage(env.REDIS_URL)
    : memoryStorage();
  const config: Config = {
    ...storage,
    endpoint: env.AUTHMINDER_ENDPOINT?.split(',') ?? [],
    tls: env.AUTHMINDER_CA ? { ca: readFileSync(env.AUTHMINDER_CA) } : undefined,
    orgName: env.AUTHMINDER_ORG || 'DEFAULTORG',
    client: env.ARCOT_CLIENT_DIR ?? '',
    sessionSecret: env.SESSION_SECRET || randomBytes(32).toString('hex'),
    production,
    proxies: Number(env.TRUSTED_PROXIES ?? 0),
    send: env.SENDER ? await loadSender(env.SENDER) : undefined,
  };
  return isDemo ? (await import('./demo.mjs')).forDemo(config, !env.AUTHMINDER_ENDPOINT) : config;
}

function checkForProduction(env: NodeJS.ProcessEnv): void {
  if (!env.AUTHMINDER_ENDPOINT) throw new Error('Set AUTHMINDER_ENDPOINT in production.');
  if ((env.SESSION_SECRET ?? '').length < 32) {
    throw new Error('Set SESSION_SECRET to at least 32 random characters in production.');
  }
  if (env.DEMO === '1') throw new Error('DEMO cannot be set in production.');
  if (!env.REDIS_URL) throw new Error('Set REDIS_URL in production.');
}

async function loadSender(path: string): Promise<Config['send']> {
  const { default: send } = await import(pathToFileURL(path).href);
  if (typeof send === 'function') return send;
  throw new Error('Set SENDER to a module whose default export is a function.');
}
