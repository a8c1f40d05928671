// What must end a session's login while we wait, at both ends of each middleware's range.
import assert from 'node:assert/strict';
import { randomUUID } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { secret, slowStore } from '../../support/app.mjs';
import { root } from '../../support/process.mjs';
import { describeVersion, NEWEST, OLDEST, OLDEST_NAMES } from '../../support/versions.mjs';
import { fastifyWith, koaWith, startGated } from './apps.mjs';

/** Logs in, and gives the status of a step-up during which `meanwhile` happens. */
async function stepUp(app, meanwhile) {
  const browser = app.browser();
  await browser.logIn();
  const answer = await browser.answer('/confirm?for=x');
  const finish = await app.hold(() => browser.post('/confirm?for=x', answer));
  await meanwhile(browser);
  return (await finish()).status;
}

for (const [end, packages] of Object.entries({ newest: NEWEST, oldest: OLDEST })) {
  describeVersion(
    packages === OLDEST,
    `the ${end} @fastify/session, with a cookie that an older secret has signed,`,
    () => {
      it('lets a challenge undo no logout', async () => {
        const [store, secrets] = [slowStore(1), [secret]];
        const before = await startGated(fastifyWith(packages, { store, secret: secrets }));
        const rotated = { store, secret: [secret.toUpperCase(), secret] };
        const after = await startGated(fastifyWith(packages, rotated));
        const browser = before.browser();
        await browser.logIn();

        const headers = { Cookie: browser.cookie() };
        const post = (path) => fetch(after.url + path, { method: 'POST', headers });
        assert.equal((await after.stateOf(headers.Cookie)).user, 'alice');
        const finish = await after.hold(() => post('/login'));
        await post(end === 'newest' ? '/logout' : '/destroy');
        const challenged = await finish();
        assert.deepEqual(challenged.headers.getSetCookie(), []);
        assert.deepEqual(await after.stateOf(headers.Cookie), {});
      });
    },
  );

  for (const [place, options] of [
    ['a store', {}],
    ['its cookie', { store: undefined }],
  ]) {
    describeVersion(packages === OLDEST, `the ${end} koa-session, with ${place},`, () => {
      it('confirms no step-up for a session that `valid` has revoked meanwhile', async () => {
        let isRevoked = false;
        const valid = (ctx, { passport }) => !(isRevoked && passport?.user);
        const app = await startGated(koaWith(packages, { ...options, valid }));
        assert.equal(await stepUp(app, () => {}), 200);
        assert.equal(await stepUp(app, () => (isRevoked = true)), 401);
      });
    });
  }
}

describe('@fastify/session, with a signer that hides the ID and never repeats itself,', () => {
  it('confirms no step-up after a logout', async () => {
    const ids = new Map();
    const sign = (id) => [...ids.set(randomUUID(), id).keys()].at(-1);
    const unsign = (cookie) => ({ valid: ids.has(cookie), value: ids.get(cookie) });
    const app = await startGated(
      fastifyWith(NEWEST, { store: slowStore(1), secret: { sign, unsign } }),
    );
    assert.equal(await stepUp(app, () => {}), 200);
    assert.equal(await stepUp(app, (browser) => browser.post('/logout')), 401);
  });
});

describeVersion(true, 'the oldest @fastify/session', () => {
  it('keeps a session in its store after logOut, as the manual warns', async () => {
    const app = await startGated(fastifyWith(OLDEST));
    const browser = app.browser();
    await browser.logIn();
    const cookie = browser.cookie();
    await browser.post('/logout');
    assert.equal((await app.stateOf(cookie)).user, 'alice');
  });
});

describeVersion(true, "the manual's table of versions", () => {
  it('starts each range at the release that the tests hold', () => {
    const read = (path) => readFileSync(join(root, path), 'utf8');
    const rows = read('docs/frameworks.md').match(/^\|.*/gm);
    for (const alias of Object.values(OLDEST_NAMES)) {
      const folder = alias.startsWith('oldest-') ? 'test/old-versions' : '.';
      const { name, version } = JSON.parse(read(`${folder}/node_modules/${alias}/package.json`));
      const isListed = (row) => row.includes(`\`${name}\``) && row.includes(` ${version} to `);
      assert.ok(rows.some(isListed), `${name} ${version}`);
    }
  });
});
