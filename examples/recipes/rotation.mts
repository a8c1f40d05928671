import { createPrivateKey, X509Certificate } from 'node:crypto';
import { readFile } from 'node:fs/promises';
import type { Agent } from 'node:https';
import type { Credentials } from 'passport-arcotid';

export function credentialsFrom(userID: string, passwordFile: string): Credentials {
  return { userID, credential: async () => (await readFile(passwordFile, 'utf8')).trimEnd() };
}

export async function loadCertificate(
  agent: Agent,
  certFile: string,
  keyFile: string,
  passphrase?: string,
): Promise<void> {
  const [cert, key] = await Promise.all([readFile(certFile), readFile(keyFile)]);
  // Only one of the two files may have been replaced yet. The old pair then stays in use.
  if (!new X509Certificate(cert).checkPrivateKey(createPrivateKey({ key, passphrase }))) {
    throw new Error('The key does not belong to the certificate.');
  }
  Object.assign(agent.options, { cert, key, passphrase });
}
