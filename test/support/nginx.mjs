import { chmodSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { temporaryFolder } from './cleanup.mjs';
import { describeNeeding, NEEDS } from './needs.mjs';
import { start } from './process.mjs';
import { deadEndpoint } from './servers.mjs';

const program = NEEDS.nginx.path;

export const describeWithNginx = (title, tests) => describeNeeding([NEEDS.nginx], title, tests);

/** A real nginx on loopback in front of `endpoint`, for the current test. */
export async function startNginx({ endpoint }, { tls, clientCa, basic, location = '', block }) {
  const folder = temporaryFolder();
  chmodSync(folder, 0o755);
  const file = (name, content) => (writeFileSync(join(folder, name), content), join(folder, name));
  const [{ port }, upstream] = [await deadEndpoint(), new URL(endpoint)];

  const settings = [
    `listen 127.0.0.1:${port} ${tls ? 'ssl' : ''}`,
    tls && `ssl_certificate ${file('cert', tls.cert)}; ssl_certificate_key ${file('key', tls.key)}`,
    clientCa && `ssl_verify_client on; ssl_client_certificate ${file('ca', clientCa)}`,
    basic && `auth_basic "Staff only"; auth_basic_user_file ${file('users', basic)}`,
    ...['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi'].map((use) => `${use}_temp_path temp`),
  ].filter(Boolean);
  const config = file(
    'nginx.conf',
    `daemon off; master_process off; pid nginx.pid; error_log stderr debug; events {}
    http {
      access_log off; ${settings.splice(-5).join('; ')};
      server { ${settings.join('; ')}; ${block ?? `location / { ${location} proxy_pass ${upstream.origin}; }`} }
    }`,
  );
  await start(program, ['-p', folder, '-e', 'stderr', '-c', config], /getrlimit|event method/);
  return { endpoint: `${tls ? 'https' : 'http'}://127.0.0.1:${port}${upstream.pathname}` };
}
