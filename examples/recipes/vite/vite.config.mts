import { readFileSync } from 'node:fs';
import { arcotClientScript } from 'passport-arcotid/testing';
import { defineConfig } from 'vite';

const backend = process.env.BACKEND ?? 'http://127.0.0.1:3000';
/** Copy these into public/vendor. Vite serves that folder as it is, and never makes modules of it. */
const vendor = ['arcotclient.js', 'arcotjsclient_jso.js', 'sha1.js'].map(
  (name) => `/vendor/${name}`,
);

export default defineConfig(({ command }) => ({
  server: { proxy: { '^/(login|arcotid)$': backend } },
  plugins: [
    {
      name: 'arcot-client',
      transformIndexHtml: () =>
        (command === 'serve' ? ['/stand-in.js'] : vendor).map((src) => ({
          tag: 'script',
          attrs: { src },
        })),
      configureServer({ middlewares }) {
        middlewares.use('/stand-in.js', (_req, res) => {
          res.setHeader('Content-Type', 'text/javascript').end(readFileSync(arcotClientScript()));
        });
      },
    },
  ],
}));
