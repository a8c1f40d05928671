import { readFile } from 'node:fs/promises';
import type { Agent } from 'node:https';
import { createSecureContext } from 'node:tls';
import type { Credentials } from 'passport-arcotid';

export function credentialsFrom(userID: string, passwordFile: string): Credentials {
  return { userID, credential: async () => (await readFile(passwordFile, 'utf8')).trimEnd() };
}

export async function loadCertificate(
  agent: Agent,
  certFile: string,
  keyFile: string,
): Promise<void> {
  const [cert, key] = await Promise.all([readFile(certFile), readFile(keyFile)]);
  // This throws if only one of the two files has been replaced yet. The old pair then stays in use.
  createSecureContext({ cert, key });
  Object.assign(agent.options, { cert, key });
}
