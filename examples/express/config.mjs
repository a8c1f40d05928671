// Chooses between a real AuthMinder and the development server.
import { existsSync } from 'node:fs';
import { resolve } from 'node:path';

/** The vendor's scripts, in the order that they must load. */
const VENDOR_SCRIPTS = ['arcotclient.js', 'arcotjsclient_jso.js', 'sha1.js'];

export async function chooseAuthMinder(env) {
  return env.AUTHMINDER_ENDPOINT ? realAuthMinder(env) : developmentAuthMinder(env);
}

function realAuthMinder(env) {
  const scripts = VENDOR_SCRIPTS.map((name) => resolve(env.ARCOT_CLIENT_DIR ?? '', name));
  if (!env.ARCOT_CLIENT_DIR || !scripts.every(existsSync)) {
    throw new Error(`Set ARCOT_CLIENT_DIR to the folder that holds ${VENDOR_SCRIPTS.join(', ')}.`);
  }
  return { endpoint: env.AUTHMINDER_ENDPOINT, orgName: env.AUTHMINDER_ORG || undefined, scripts };
}

async function developmentAuthMinder(env) {
  if (env.NODE_ENV === 'production') {
    throw new Error('Set AUTHMINDER_ENDPOINT: the demo user must not exist in production.');
  }
  const { arcotClientScript, startAuthMinder } = await import('passport-arcotid/testing');
  const demoUser = { userName: 'alice', password: 'correct horse' };
  const server = await startAuthMinder({ users: [demoUser] });
  return {
    endpoint: server.endpoint,
    scripts: [arcotClientScript()],
    demoUser: { ...demoUser, arcotID: server.arcotID(demoUser) },
  };
}
