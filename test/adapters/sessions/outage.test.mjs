import assert from 'node:assert/strict';
import { verifications } from '../../support/app.mjs';
import { long } from '../../support/sample.mjs';
import { describeEach, MAIN } from './apps.mjs';
import { watch } from './stores.mjs';

const TIMEOUT = 500;

describeEach(MAIN, 'a session store', ({ start, hasState, isKoa }) => {
  for (const fault of ['down', 'silent']) {
    long(it, fault === 'silent' && !isKoa)(
      `that is ${fault} gives a 503 in time, and logs nobody in or out`,
      async () => {
        const app = await start({ timeout: TIMEOUT });
        const watcher = watch(app.store);
        /** `spared` is 1 where the middleware has yet to load the session, which is not our call. */
        async function assertUnavailable(spared, send) {
          Object.assign(watcher, { fault, spared });
          const startedAt = performance.now();
          const { status, body, headers } = await send();
          assert.deepEqual([status, body.message], [503, 'The session store is unavailable.']);
          assert.equal(headers.get('WWW-Authenticate'), null);
          assert.ok(performance.now() - startedAt < TIMEOUT + 1500);
          watcher.fault = undefined;
        }

        const visitor = app.browser();
        await assertUnavailable(0, () => visitor.post('/login'));
        await assertUnavailable(0, await visitor.begin('/login'));
        assert.deepEqual(await visitor.state(), {});

        // A session that is in the store, and gets the marker just before the store fails.
        const shopper = app.browser();
        await shopper.post('/write?key=data&value=old');
        await assertUnavailable(0, await app.hold(() => shopper.post('/login')));

        const user = await app.loggedIn();
        await assertUnavailable(0, await user.begin('/confirm?for=x'));
        if (!hasState) {
          const [answer, before] = [await user.answer('/confirm?for=x'), verifications(app.server)];
          await assertUnavailable(1, () => user.post('/confirm?for=x', answer));
          await assertUnavailable(1, () => user.post('/confirm?for=x'));
          assert.equal(verifications(app.server), before);
        }
        assert.equal((await (await user.begin('/confirm?for=x'))()).status, 200);
        assert.equal((await user.state()).user, 'alice');
      },
    );
  }
});
