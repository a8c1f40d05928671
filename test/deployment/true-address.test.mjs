// The limits count by `req.ip`. It must be the customer's own, and never one that she claims.
import assert from 'node:assert/strict';
import { once } from 'node:events';
import * as http from 'node:http';
import * as https from 'node:https';
import { arcotClientScript } from 'passport-arcotid/testing';
import * as fastify from '../../examples/recipes/self-service-fastify.mjs';
import * as koa from '../../examples/recipes/self-service-koa.mjs';
import { startManualsNginx } from '../examples/nginx.mjs';
import { secret, serve } from '../support/app.mjs';
import { certificates } from '../support/certificates.mjs';
import { closing } from '../support/cleanup.mjs';
import { describeWithNginx, startNginxWith } from '../support/nginx.mjs';
import { developmentServer } from '../support/servers.mjs';

/** The recipe's example of a balancer's public address. */
const PUBLIC_ADDRESS = '198.51.100.7';
const CUSTOMERS = ['127.0.0.2', '127.0.0.3'];
const CLAIMS = [undefined, '192.0.2.1', `192.0.2.1, ${PUBLIC_ADDRESS}`, '192.0.2.1, 127.0.0.1'];

const RECIPES = {
  Fastify: async (...settings) => closing(await fastify.createApp(...settings)).routing,
  Koa: (...settings) => koa.createApp(...settings).callback(),
};

async function startProxy(target, forwardedFor) {
  const port = await startNginxWith(
    (port) => `server {
      listen 127.0.0.1:${port};
      location / { proxy_pass ${target}; proxy_set_header X-Forwarded-For "${forwardedFor}"; }
    }`,
  );
  return `http://127.0.0.1:${port}`;
}

const FRONTS = {
  "the manual's nginx": (app) => startManualsNginx([app], certificates().server),
  'a proxy that appends to the header': (app) => startProxy(app, '$proxy_add_x_forwarded_for'),
  "a balancer and the manual's nginx": async (app) =>
    startProxy(await startManualsNginx([app]), '$proxy_add_x_forwarded_for'),
  "a balancer that adds its own address, and the manual's nginx": async (app) =>
    startProxy(await startManualsNginx([app]), `$proxy_add_x_forwarded_for, ${PUBLIC_ADDRESS}`),
};

async function post(url, localAddress, claim) {
  const { request } = url.startsWith('https:') ? https : http;
  const headers = {
    'Content-Type': 'application/json',
    ...(claim && { 'X-Forwarded-For': claim }),
  };
  const options = { method: 'POST', headers, localAddress, ca: certificates().ca, agent: false };
  const [reply] = await once(request(url, options).end('{}'), 'response');
  await once(reply.resume(), 'end');
}

for (const [framework, createApp] of Object.entries(RECIPES)) {
  describeWithNginx(`the recipe for ${framework} sees each customer's true address`, () => {
    for (const [front, startFront] of Object.entries(FRONTS)) {
      it(`behind ${front}`, async () => {
        const { endpoint } = await developmentServer();
        const seen = [];
        const hooks = { sendOtp() {}, onChange() {}, invitee: (req) => void seen.push(req.ip) };
        const app = await serve(await createApp(endpoint, secret, arcotClientScript(), hooks));
        const url = `${await startFront(app.url)}/enrol`;
        for (const address of CUSTOMERS) {
          for (const claim of CLAIMS) await post(url, address, claim);
        }
        assert.deepEqual(
          seen,
          CUSTOMERS.flatMap((address) => CLAIMS.map(() => address)),
        );
      });
    }
  });
}
