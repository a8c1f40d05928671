import { browserFiles } from 'passport-arcotid';
import { arcotClientScript } from 'passport-arcotid/testing';
import { defineConfig } from 'vite';

const backend = process.env.BACKEND ?? 'http://127.0.0.1:3000';
/** Copy these into public/vendor. Vite serves that folder as it is, and never makes modules of it. */
const vendor = ['/vendor/arcotclient.js', '/vendor/arcotjsclient_jso.js', '/vendor/sha1.js'];

export default defineConfig(({ command }) => ({
  server: { proxy: { '^/(login|arcotid|device|recover)$': backend } },
  plugins: [
    {
      name: 'arcot-client',
      transformIndexHtml: () =>
        (command === 'serve' ? ['/arcotid/client.js'] : vendor).map((src) => ({
          tag: 'script',
          attrs: { src },
        })),
      configureServer({ middlewares }) {
        middlewares.use('/arcotid', browserFiles({ client: arcotClientScript() }));
      },
    },
  ],
}));
