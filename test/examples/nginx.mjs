// The manual's nginx configuration, with only its addresses and files filled in.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { startNginxWith } from '../support/nginx.mjs';
import { root } from '../support/process.mjs';

const recipe = (name) => readFileSync(join(root, 'examples/recipes', name), 'utf8');

/** Gives nginx's address. Without `tls`, it is set up to stand behind a balancer on loopback. */
export async function startManualsNginx([first, second = first], tls) {
  const port = await startNginxWith((port, file) => {
    const listening = tls
      ? `listen 127.0.0.1:${port} ssl; ssl_certificate ${file('cert', tls.cert)}; ssl_certificate_key ${file('key', tls.key)};`
      : recipe('nginx-behind-balancer.conf')
          .replace('listen 80', `listen 127.0.0.1:${port}`)
          .replace('10.0.0.0/24', '127.0.0.1');
    return recipe('nginx.conf')
      .replace(/127\.0\.0\.1:300([01]) /g, (_, index) => `${new URL([first, second][index]).host} `)
      .replace(/listen 443[^]*?\.key;/, listening);
  });
  return `${tls ? 'https' : 'http'}://127.0.0.1:${port}`;
}
