// A device, an application and AuthMinder, with a gateway before each of the two servers. The
// gateways number all that passes through them, and break the step that they are told to.
import { once } from 'node:events';
import { request } from 'node:http';
import { text } from 'node:stream/consumers';
import { MemoryState, Strategy } from 'passport-arcotid';
import { ArcotClient } from 'passport-arcotid/testing';
import { newUser } from '../self-service/routes.mjs';
import { serve } from '../support/app.mjs';
import { closing } from '../support/cleanup.mjs';
import { developmentServer, forwardTo, scriptedServer } from '../support/servers.mjs';
import { fetchWithCookies } from '../support/tabs.mjs';
import { logsIn, OLD } from './journeys.mjs';

const page = (status) => ({
  status,
  headers: { 'Content-Type': 'text/html' },
  body: '<html>Sorry',
});

/**
 * Each way gets one step. `pass` has the step carried out, and gives its reply. `only` names the
 * kind of step that a way applies to. A way that `isPlain` says clearly that nothing was done.
 * In one that `goesOn`, the page has its reply while the route is still at work.
 */
export const WAYS = {
  'is refused by AuthMinder': {
    only: 'call',
    isPlain: true,
    reply: ({ fault }) => fault({ responseCode: 5707 }),
  },
  'meets an outage in AuthMinder': {
    only: 'call',
    isPlain: true,
    reply: ({ fault }) => fault({ responseCode: 1000 }),
  },
  'is refused by a gateway': { only: 'request', isRefusal: true, reply: () => page(403) },
  'is dropped before it is carried out': { reply: ({ drop }) => drop() },
  'is dropped after it is carried out': { reply: ({ pass, drop }) => pass().then(drop) },
  'is lost, and never answered': { reply: ({ staySilent }) => staySilent() },
  'is carried out, and never answered': {
    reply: ({ pass, staySilent }) => pass().then(staySilent),
  },
  "gets a gateway's 503": { reply: () => page(503) },
  "gets a gateway's 504 after it is carried out": {
    reply: ({ pass }) => pass().then(() => page(504)),
  },
  "gets a gateway's page": { reply: () => page(200) },
  "gets a gateway's page after it is carried out": {
    reply: ({ pass }) => pass().then(() => page(200)),
  },
  ...Object.fromEntries(
    [408, 503].map((status) => [
      `outlasts middleware that answers ${status}`,
      { only: 'call', goesOn: true, reply: ({ timeOut, pass }) => timeOut(status).then(pass) },
    ]),
  ),
  'is sent twice by the browser': {
    only: 'request',
    isRepeat: true,
    reply: ({ pass }) => pass().then(pass),
  },
};

async function forwardToApplication(url, { url: path, headers, body }) {
  const [reply] = await once(
    request(url + path, { method: 'POST', headers }).end(body),
    'response',
  );
  return { status: reply.statusCode, headers: reply.headers, body: await text(reply) };
}

export async function startGateways(application, journey) {
  const user = newUser({ password: OLD, questions: { 'Pet?': 'rex' }, ...journey.user });
  const { userName } = user;
  const server = await developmentServer({ users: [user] });
  const bank = { codes: [], log: [], payments: 0, invitee: { userName }, ...journey.bank };
  const steps = [];
  let broken;
  let pageTimeout = new AbortController();

  function through(step, pass, controls) {
    const index = steps.push(step) - 1;
    return index === broken?.index ? broken.way.reply({ pass, ...controls }) : pass();
  }

  const { endpoint } = await scriptedServer((call, res) => {
    const { operation } = call;
    const isChange = operation === journey.change;
    async function pass() {
      const reply = await forwardTo(server)(call);
      if (isChange && reply.status === 200) bank.log.push('changed');
      return reply;
    }
    return through({ kind: 'call', name: operation, isChange }, pass, {
      drop: () => void res.destroy(),
      staySilent: () => broken.onSilence(),
      timeOut: async (status) => bank.timeOut(status),
      fault: (fault) => (server.misbehave({ operation, fault }), pass()),
    });
  });
  const strategy = new Strategy({ endpoint, timeout: 3000, sharedState: new MemoryState() });
  closing(strategy.client);
  const app = await serve(await application(strategy, bank));

  const gateway = await scriptedServer((post, res) => {
    const { signedChallenge, password } = JSON.parse(post.body);
    const step = { kind: 'request', name: post.url, isFinal: Boolean(signedChallenge ?? password) };
    return through(step, () => forwardToApplication(app.url, post), {
      drop: () => void res.destroy(),
      // The page gives up, as an element does after its 90 seconds.
      staySilent: () => pageTimeout.abort(),
    });
  });

  const { origin } = new URL(gateway.endpoint);
  const [client, send] = [new ArcotClient(), fetchWithCookies(origin)];
  const fetch = (url, init) => {
    pageTimeout = new AbortController();
    return send(url, { ...init, signal: pageTimeout.signal });
  };
  const site = {
    bank,
    steps,
    strategy,
    at: (path, more) => ({ url: origin + path, userName, client, fetch, ...more }),
    /** Resolves if the broken step is a call that is left waiting. */
    breakStep: (index, way) => new Promise((onSilence) => (broken = { index, way, onSilence })),
  };
  if (user.password) client.ImportArcotID(server.arcotID(user), 'HD');
  if (journey.isLoggedIn) await logsIn(site, OLD);
  steps.length = 0;
  return site;
}
