// Session stores, real ones among them, and a way to watch one and to break it.
import { promisify } from 'node:util';
import connectPg from 'connect-pg-simple';
import { RedisStore } from 'connect-redis';
import session from 'express-session';
import fileStore from 'session-file-store';
import { beforeAllTests, temporaryFolder } from '../../support/cleanup.mjs';
import { describeWithPostgres, poolFor } from '../../support/postgres.mjs';
import { describeWithRedis, REDIS_CLIENTS, startRedis } from '../../support/redis.mjs';
import { long } from '../../support/sample.mjs';

/** @fastify/session 11.2 demands this method. A queue makes it atomic within one process. */
export function withCompareAndSet(store) {
  let queue = Promise.resolve();
  async function compareAndSet(id, generation, data) {
    const stored = await promisify(store.get).call(store, id);
    if (stored?.__fastifySessionMetadata.generation !== generation) {
      throw Object.assign(new Error('The session has changed'), { code: 'ENOENT' });
    }
    await promisify(store.set).call(store, id, data);
  }
  store.compareAndSet = (id, generation, data, done) => {
    queue = queue.then(() => compareAndSet(id, generation, data)).then(() => done(), done);
  };
  return store;
}

export const inFiles = (options) =>
  new (fileStore(session))({ path: temporaryFolder(), reapInterval: -1, retries: 0, ...options });

/** Defines the tests once for each real store. They get a function that opens it. */
export function describeRealStores(title, tests) {
  describe(`${title} session-file-store`, () => tests(inFiles));

  describeWithRedis(`${title} connect-redis`, () => {
    let url;
    beforeAllTests(async () => ({ url } = await startRedis()));
    tests(async () => new RedisStore({ client: await REDIS_CLIENTS['node-redis'](url) }));
  });

  long(describeWithPostgres)(`${title} connect-pg-simple`, (address) => {
    const options = { createTableIfMissing: true, pruneSessionInterval: false };
    tests(() => new (connectPg(session))({ pool: poolFor(address()), ...options }));
  });
}

const FAULTS = {
  down(done) {
    const error = new Error('The store is down');
    return typeof done === 'function' ? done(error) : Promise.reject(error);
  },
  silent: () => new Promise(() => {}),
};

/**
 * Lists the calls of a store, Connect's or Koa's. While `fault` is 'down' or 'silent', each call is
 * that, once `spared` more have passed.
 */
export function watch(store) {
  const watcher = { calls: [], fault: undefined, spared: 0 };
  for (const method of ['get', 'set', 'touch', 'destroy'].filter((name) => store[name])) {
    const own = store[method].bind(store);
    store[method] = (id, ...rest) => {
      watcher.calls.push({ method, id, data: rest[0] });
      const isBroken = watcher.fault && watcher.spared-- <= 0;
      return isBroken ? FAULTS[watcher.fault](rest.at(-1)) : own(id, ...rest);
    };
  }
  return watcher;
}
