import assert from 'node:assert/strict';
import { promisify } from 'node:util';
import fastifyCookie from '@fastify/cookie';
import fastifySession from '@fastify/session';
import fastify from 'fastify';
import { redisSessionStore } from '../../examples/recipes/fastify-redis-store.mjs';
import { secret, serve } from '../support/app.mjs';
import { closing } from '../support/cleanup.mjs';
import { until } from '../support/events.mjs';
import { describeWithRedis, REDIS_CLIENTS, startRedis } from '../support/redis.mjs';

const sessionOf = (generation, more) => ({ __fastifySessionMetadata: { generation }, ...more });

/** The store's methods, as promises, on a connection of its own. */
async function connect(url) {
  const redis = await REDIS_CLIENTS['node-redis'](url);
  const store = redisSessionStore(redis);
  const methods = Object.entries(store).map(([name, method]) => [name, promisify(method)]);
  return { ...Object.fromEntries(methods), redis, store };
}

describeWithRedis("the Fastify recipe's session store", () => {
  it('lets exactly one of many instances replace a generation', async () => {
    const { url } = await startRedis();
    const stores = await Promise.all(Array.from({ length: 8 }, () => connect(url)));
    await stores[0].set('id', sessionOf('first'));
    const outcomes = await Promise.all(
      stores.map(({ compareAndSet }, index) =>
        compareAndSet('id', 'first', sessionOf(`by ${index}`)).then(
          () => 'written',
          ({ code }) => code,
        ),
      ),
    );
    assert.deepEqual(outcomes.toSorted(), [...Array(7).fill('ENOENT'), 'written']);
    assert.deepEqual(await stores[0].get('id'), sessionOf(`by ${outcomes.indexOf('written')}`));
  });

  it('takes the ID for the generation of a session that names none, whatever text it holds', async () => {
    const { get, set, compareAndSet } = await connect((await startRedis()).url);
    await set('id', { note: '\ud800' });
    await assert.rejects(compareAndSet('id', 'other', { note: 'no' }), { code: 'ENOENT' });
    assert.deepEqual(await get('id'), { note: '\ud800' });
    await compareAndSet('id', 'id', { note: 'yes' });
    assert.deepEqual(await get('id'), { note: 'yes' });
  });

  it('keeps a session for half an hour after each use', async () => {
    const { get, set, redis } = await connect((await startRedis()).url);
    await set('id', sessionOf('id'));
    const [key] = await redis.keys('*');
    assert.ok((await redis.ttl(key)) > 1790);
    await redis.expire(key, 5);
    await get('id');
    assert.ok((await redis.ttl(key)) > 1790);
    await redis.pExpire(key, 1);
    await until(async () => (await redis.exists(key)) === 0);
    assert.equal(await get('id'), null);
  });

  it('does not report an outage as a session that has ended', async () => {
    const { get, compareAndSet, redis } = await connect((await startRedis()).url);
    await redis.sendCommand(['ACL', 'SETUSER', 'default', '-@all']);
    const isOutage = (error) => /NOPERM/.test(error.message) && error.code !== 'ENOENT';
    await assert.rejects(get('id'), isOutage);
    await assert.rejects(compareAndSet('id', 'id', {}), isOutage);
  });

  for (const method of ['destroy', 'regenerate']) {
    it(`keeps a slow request from undoing a logout by ${method}`, async () => {
      const { store } = await connect((await startRedis()).url);
      const app = closing(fastify());
      let release;
      await app
        .register(fastifyCookie)
        .register(fastifySession, { secret, store, cookie: { secure: false } })
        .get('/me', async (req) => ({ user: req.session.user }))
        .post('/login', async (req) => ({ user: (req.session.user = 'alice') }))
        .post('/logout', (req) => req.session[method]().then(() => ({})))
        .post('/slow', async (req) => {
          await new Promise((resolve) => (release = resolve));
          return { note: (req.session.note = 'late') };
        })
        .ready();
      const { browser } = await serve(app.routing);
      const { headers } = await browser().post('/login').expect(200);
      const cookie = headers['set-cookie'][0].split(';')[0];
      const send = (verb, path) => browser()[verb](path).set('Cookie', cookie);
      await send('get', '/me').expect({ user: 'alice' });

      const slow = send('post', '/slow').then(({ status }) => status);
      await until(() => release);
      await send('post', '/logout').expect(200);
      release();
      assert.equal(await slow, 200);
      await send('get', '/me').expect({});
    });
  }
});
