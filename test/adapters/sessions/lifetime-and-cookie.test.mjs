// The same application and traffic twice: with a route of ours, and with one that writes one key.
import assert from 'node:assert/strict';
import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';
import fastifyCookie from '@fastify/cookie';
import { Authenticator } from '@fastify/passport';
import fastifySession from '@fastify/session';
import connectPg from 'connect-pg-simple';
import { RedisStore } from 'connect-redis';
import express from 'express';
import session from 'express-session';
import fastify from 'fastify';
import Koa from 'koa';
import koaPassport from 'koa-passport';
import koaSession from 'koa-session';
import { Passport } from 'passport';
import { Strategy } from 'passport-arcotid';
import fileStore from 'session-file-store';
import { secret, serve, sessions, slowKoaStore, slowStore } from '../../support/app.mjs';
import { closing, temporaryFolder } from '../../support/cleanup.mjs';
import { describeWithPostgres } from '../../support/postgres.mjs';
import { describeWithRedis, REDIS_CLIENTS, startRedis } from '../../support/redis.mjs';
import { clientFor, developmentServer } from '../../support/servers.mjs';
import { fetchWithCookies } from '../../support/tabs.mjs';

const MAX_AGE = 3000;
/** Redis and Postgres count in seconds. */
const TOLERANCE = 1200;
const KEY = 'arcotid:pending:v1';

/** The plain routes. Each gives the application's data. */
function plain(path, data) {
  if (path === '/start') data.user = 'alice';
  if (path === '/plain') data[KEY] = [Date.now()];
  return { user: data.user };
}

function onExpress(strategy, store, { rolling, resave }) {
  return express()
    .use(sessions({ store, rolling, resave, cookie: { maxAge: MAX_AGE } }))
    .post('/ours', new Passport().use(strategy).authenticate('arcotid'))
    .use((req, res) => res.json(plain(req.path, req.session)));
}

async function onFastify(strategy, store, { rolling }) {
  const [app, passport] = [closing(fastify()), new Authenticator()];
  const cookie = { secure: false, maxAge: MAX_AGE };
  passport.use(strategy);
  await app
    .register(fastifyCookie)
    .register(fastifySession, { secret, store, rolling, cookie })
    .register(passport.initialize());
  await app
    .post('/ours', { preValidation: passport.authenticate('arcotid') }, async () => ({}))
    .post('/*', async (req) => plain(req.url, req.session))
    .ready();
  return app.routing;
}

function onKoa(strategy, store, options) {
  const app = new Koa({ keys: [secret] });
  const passport = new koaPassport.KoaPassport().use(strategy);
  return app
    .use(koaSession({ store, maxAge: MAX_AGE, ...options }, app))
    .use((ctx, next) => (ctx.path === '/ours' ? next() : (ctx.body = plain(ctx.path, ctx.session))))
    .use(passport.authenticate('arcotid'))
    .callback();
}

/** Each store, with a way to read a session and the time at which the store will drop it. */
const inCookie = (store) => ({
  store,
  async read(id) {
    const data = await promisify(store.get.bind(store))(id);
    return { data, ends: Date.parse(data?.cookie.expires) };
  },
});
const inMemory = () => inCookie(slowStore(1));

function inFiles() {
  const options = { path: temporaryFolder(), retries: 0, reapInterval: -1, logFn() {} };
  return inCookie(new (fileStore(session))(options));
}

async function inRedis(url) {
  const client = await REDIS_CLIENTS['node-redis'](url);
  const read = async (id) => ({
    data: JSON.parse(await client.get(`sess:${id}`)),
    ends: Date.now() + (await client.pTTL(`sess:${id}`)),
  });
  return { store: new RedisStore({ client }), read };
}

let tables = 0;
function inPostgres(conObject) {
  const options = { createTableIfMissing: true, pruneSessionInterval: false };
  const schemaName = `s${++tables}`;
  const store = closing(new (connectPg(session))({ conObject, schemaName, ...options }));
  const query = promisify((text, values, done) => store.query(text, values, done, !values.length));
  const read = (id) =>
    query(
      `SELECT sess AS data, extract(epoch FROM expire::timestamptz)::float8 * 1000 AS ends
       FROM ${schemaName}.session WHERE sid = $1`,
      [id],
    );
  return query(`CREATE SCHEMA ${schemaName}`, []).then(() => ({ store, read }));
}

function forKoa() {
  const store = slowKoaStore(1);
  return { store, read: async (id) => store.sessions.get(id) };
}

/** Browses, posts to `path`, and describes the session. Times count from that last request. */
async function visit(url, read, path, duration) {
  const send = fetchWithCookies(url);
  const post = (to) => send(to, { method: 'POST' }).then(async (r) => (await r.text(), r));
  if (duration > 0) await post('/start');
  for (const end = Date.now() + duration; Date.now() < end; await sleep(250)) await post('/view');

  const [before, now] = [send.cookie(), Date.now()];
  const cookies = (await post(path)).headers.getSetCookie();
  const [, id] = /=(?:s%3A)?([\w-]+)/.exec(send.cookie());
  const { data, ends } = (await read(id)) ?? {};
  const { [KEY]: written, cookie, _expire, __lastAccess, ...rest } = data ?? {};
  const times = [ends, _expire, Date.parse(cookie?.expires)]
    .concat(cookies.map((line) => Date.parse(/expires=([^;]+)/i.exec(line)?.[1])))
    .map((time) => time - now || 0);
  const shape = {
    data: rest,
    written: written?.length,
    touched: Boolean(__lastAccess),
    sameId: send.cookie() === before,
    cookies: cookies.map((line) => line.replace(/=[^;]*/, '').replace(/(expires)=[^;]*/i, '$1')),
    afterwards: await (await send('/view', { method: 'POST' })).json(),
  };
  return { shape, times };
}

function itLeavesWhatAnOrdinaryWriteDoes(create, createStore, variants) {
  it('has the same data, lifetime and cookie as after an ordinary write', async () => {
    const strategy = new Strategy({ client: clientFor(await developmentServer()) });
    async function compare(options, duration) {
      const { store, read } = await createStore();
      const { url } = await serve(await create(strategy, store, options));
      const [ours, control] = await Promise.all(
        ['/ours', '/plain'].map((path) => visit(url, read, path, duration)),
      );
      const label = `${JSON.stringify(options)} after ${duration} ms`;
      assert.deepEqual(ours.shape, control.shape, label);
      assert.equal(ours.shape.written, 1, label);
      if (options.rolling && duration) assert.equal(ours.shape.afterwards.user, 'alice', label);
      for (const [index, time] of ours.times.entries()) {
        assert.ok(Math.abs(time - control.times[index]) < TOLERANCE, `${label}: ${ours.times}`);
      }
    }
    // A new visitor, a session that is halfway through, and one that outlives its first cookie.
    const runs = variants.flatMap((options) =>
      [0, MAX_AGE / 2, MAX_AGE + 1500].map((duration) => compare(options, duration)),
    );
    await Promise.allSettled(runs);
    await Promise.all(runs);
  });
}

const ROLLING = [{ rolling: true }, { rolling: false }];
const RESAVE = ROLLING.flatMap((each) => [true, false].map((resave) => ({ ...each, resave })));
const KOA = [...ROLLING, { renew: true }, { maxAge: 'session' }, { maxAge: undefined }];

describe("after a challenge, a session in express-session's memory store", () =>
  itLeavesWhatAnOrdinaryWriteDoes(onExpress, inMemory, RESAVE));

describe('after a challenge, a session in session-file-store', () =>
  itLeavesWhatAnOrdinaryWriteDoes(onExpress, inFiles, RESAVE));

describeWithRedis('after a challenge, a session in connect-redis', () => {
  let url;
  beforeEach(async () => ({ url } = await startRedis()));
  itLeavesWhatAnOrdinaryWriteDoes(onExpress, () => inRedis(url), RESAVE);
  describe('under @fastify/session', () =>
    itLeavesWhatAnOrdinaryWriteDoes(onFastify, () => inRedis(url), ROLLING));
});

describeWithPostgres('after a challenge, a session in connect-pg-simple', (address) =>
  itLeavesWhatAnOrdinaryWriteDoes(onExpress, () => inPostgres(address()), RESAVE),
);

describe('after a challenge, a session of koa-session', () =>
  itLeavesWhatAnOrdinaryWriteDoes(onKoa, forKoa, KOA));

describe('a request for a challenge', () => {
  for (const [name, create, createStore, variants] of [
    ['express-session', onExpress, inMemory, RESAVE],
    ['@fastify/session', onFastify, inMemory, ROLLING],
    ['koa-session', onKoa, forKoa, ROLLING],
  ]) {
    it(`reads the store twice after ${name} has, and writes once`, async () => {
      const strategy = new Strategy({ client: clientFor(await developmentServer()) });
      for (const options of variants) {
        const { store } = createStore();
        const send = fetchWithCookies((await serve(await create(strategy, store, options))).url);
        await (await send('/start', { method: 'POST' })).text();
        const calls = [];
        for (const method of ['get', 'set']) {
          const own = store[method];
          store[method] = (...args) => (calls.push(method), own(...args));
        }
        await (await send('/ours', { method: 'POST' })).text();
        assert.deepEqual(calls, ['get', 'get', 'get', 'set'], JSON.stringify(options));
      }
    });
  }
});
