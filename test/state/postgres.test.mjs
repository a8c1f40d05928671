import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { PostgresState } from 'passport-arcotid';
import { startApp } from '../support/app.mjs';
import { faultyProxy } from '../support/faulty-proxy.mjs';
import { describeWithPostgres, poolFor } from '../support/postgres.mjs';
import { root } from '../support/process.mjs';
import { deadEndpoint } from '../support/servers.mjs';
import { itIsASharedState } from './contract.mjs';

const entry = { value: 'a', ttl: 60_000 };

describeWithPostgres('PostgresState', (address) => {
  let isSilent = false;
  itIsASharedState(
    async (options) => {
      const target = `http://127.0.0.1:${address().port}`;
      const { endpoint } = await faultyProxy(target, () => (isSilent ? 'swallow' : undefined));
      const pool = poolFor({
        ...address(),
        port: new URL(endpoint).port,
        connectionTimeoutMillis: 2000,
      });
      const state = new PostgresState(pool, options);
      await state.createTable();
      return state;
    },
    () => ((isSilent = true), () => (isSilent = false)),
  );

  it('says how to make a table that is missing', async () => {
    const sharedState = new PostgresState(poolFor(address()), { table: 'missing' });
    const app = await startApp({ options: { sharedState } });
    await app
      .browser()
      .post('/login')
      .expect(503, /missing.*createTable/);
  });

  it('lets eight instances create the table at once, in a schema, under a reserved word', async () => {
    const pool = poolFor(address());
    await pool.query('CREATE SCHEMA bank');
    const states = Array.from({ length: 8 }, () => new PostgresState(pool, { table: 'bank.user' }));
    await Promise.all(states.map((state) => state.createTable()));
    assert.equal(await states[0].compareAndSwap('key', undefined, entry), true);
    const { rows } = await pool.query("SELECT 1 FROM pg_indexes WHERE schemaname = 'bank'");
    assert.equal(rows.length, 2);
  });

  it("works with the manual's SQL, under a role that cannot create tables", async () => {
    const admin = poolFor(address());
    await admin.query('CREATE ROLE portal LOGIN');
    await admin.query('CREATE DATABASE locked');
    const owner = poolFor({ ...address(), database: 'locked' });
    await owner.query('REVOKE CREATE ON SCHEMA public FROM PUBLIC');
    const state = new PostgresState(poolFor({ ...address(), database: 'locked', user: 'portal' }));
    await assert.rejects(state.createTable(), { cause: /permission denied/ });

    const page = readFileSync(join(root, 'docs/shared-state.md'), 'utf8');
    await owner.query(/```sql\n(.*?)```/s.exec(page)[1]);
    await state.createTable();
    const app = await startApp({ options: { sharedState: state } });
    assert.equal(await app.strategy.isCurrent((await app.logIn()).body.user.loginStamp), true);
  });

  it('deletes expired rows as it adds new ones', async () => {
    const pool = poolFor(address());
    const state = new PostgresState(pool, { table: 'tidy' });
    await state.createTable();
    await pool.query(
      "INSERT INTO tidy SELECT n, 'a', now() - interval '1 second' FROM generate_series(1, 900) n",
    );
    for (const key of ['1', 'new']) await state.compareAndSwap(key, undefined, entry);
    const { rows } = await pool.query('SELECT key FROM tidy ORDER BY key');
    assert.deepEqual(rows, [{ key: '1' }, { key: 'new' }]);
  });

  it('decides a race where every transaction is serializable', async () => {
    const options = '-c default_transaction_isolation=serializable';
    const state = new PostgresState(poolFor({ ...address(), options }), { table: 'strict' });
    await state.createTable();
    for (let round = 0; round < 5; round++) {
      const writes = Array.from({ length: 10 }, () =>
        state.compareAndSwap(`${round}`, undefined, entry),
      );
      assert.equal((await Promise.all(writes)).filter(Boolean).length, 1);
    }
  });

  it('gives a 503 if the server is down', async () => {
    const state = new PostgresState(poolFor({ ...address(), port: (await deadEndpoint()).port }));
    await assert.rejects(state.read('key'), { status: 503, cause: /ECONNREFUSED/ });
  });
});
