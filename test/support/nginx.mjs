import { chmodSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { temporaryFolder } from './cleanup.mjs';
import { describeNeeding, NEEDS } from './needs.mjs';
import { start } from './process.mjs';
import { deadEndpoint } from './servers.mjs';

const program = NEEDS.nginx.path;

export const describeWithNginx = (title, tests) => describeNeeding([NEEDS.nginx], title, tests);

/** Starts a real nginx for the current test. `http` gets a free port and a writer of files, and gives the servers. */
export async function startNginxWith(http) {
  const folder = temporaryFolder();
  chmodSync(folder, 0o755);
  const file = (name, content) => (writeFileSync(join(folder, name), content), join(folder, name));
  const { port } = await deadEndpoint();
  const uses = ['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi'];
  const config = file(
    'nginx.conf',
    `daemon off; master_process off; pid nginx.pid; error_log stderr notice; events {}
    http { access_log off; ${uses.map((use) => `${use}_temp_path temp;`).join(' ')} ${http(port, file)} }`,
  );
  await start(program, ['-p', folder, '-e', 'stderr', '-c', config], /getrlimit|event method/);
  return port;
}

/** An nginx on loopback in front of `endpoint`. */
export async function startNginx({ endpoint }, { tls, clientCa, basic, location = '' }) {
  const upstream = new URL(endpoint);
  const port = await startNginxWith((port, file) => {
    const settings = [
      `listen 127.0.0.1:${port} ${tls ? 'ssl' : ''}`,
      tls &&
        `ssl_certificate ${file('cert', tls.cert)}; ssl_certificate_key ${file('key', tls.key)}`,
      clientCa && `ssl_verify_client on; ssl_client_certificate ${file('ca', clientCa)}`,
      basic && `auth_basic "Staff only"; auth_basic_user_file ${file('users', basic)}`,
    ].filter(Boolean);
    return `server { ${settings.join('; ')}; location / { ${location} proxy_pass ${upstream.origin}; } }`;
  });
  return { endpoint: `${tls ? 'https' : 'http'}://127.0.0.1:${port}${upstream.pathname}` };
}
