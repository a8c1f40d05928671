import assert from 'node:assert/strict';
import { editing, newUser, startRoutes } from '../routes.mjs';

const password = 'zebra-new';

/** For each action: the user's fields, and a function that sends the request with a new password. */
const ROUTES = {
  enrol: [{ password: null }, (app, user) => app.post('/enrol', { password }, user)],
  change_password: [
    {},
    async (app, user) =>
      app.post('/password', { signedChallenge: await app.signed(user), password }),
  ],
  renew: [
    { daysLeftToExpire: 2 },
    async (app, user) =>
      app.post('/password', { signedChallenge: await app.signed(user), password }),
  ],
  recover: [
    {},
    async (app, user) => app.post('/recover', { ...(await app.proofsOf(user)), password }),
  ],
};

for (const [action, [fields, change]] of Object.entries(ROUTES)) {
  describe(`for the action ${action}, beforeChange`, () => {
    it('is awaited after allow and before the change, with the names that onChange gets', async () => {
      const [user, seen] = [newUser(fields), []];
      const note = (name) => async (req, given) => {
        await new Promise((resolve) => setTimeout(resolve, 30));
        return seen.push([name, req.method, given, app.changes().length]);
      };
      const hooks = ['allow', 'beforeChange', 'onChange'].map((name) => [name, note(name)]);
      const app = await startRoutes([user], Object.fromEntries(hooks));
      assert.equal((await change(app, user)).status, 200);
      const names = { userName: user.userName, orgName: 'DEFAULTORG' };
      assert.deepEqual(seen, [
        ['allow', 'POST', names, 0],
        ['beforeChange', 'POST', { ...names, action }, 0],
        ['onChange', 'POST', { ...names, action }, 1],
      ]);
    });

    it('stops the change by throwing, and the page is told that nothing has changed', async () => {
      const [user, error] = [newUser(fields), new Error('Redis is down')];
      const beforeChange = () => Promise.reject(error);
      const app = await startRoutes([user], { beforeChange, onChange: assert.fail });
      const { status, headers } = await change(app, user);
      assert.deepEqual(
        [status, headers['arcotid-outcome'], app.errors, app.changes()],
        [500, 'unchanged', [error], []],
      );
    });

    it('is not called for a request that is refused', async () => {
      const user = newUser(fields);
      const app = await startRoutes([user], { allow: () => false, beforeChange: assert.fail });
      assert.equal((await change(app, user)).status, 401);
    });
  });
}

describe('onChange', () => {
  it('does not wait for the download, which a shutdown may cut off', async () => {
    let wasTold;
    const told = new Promise((resolve) => (wasTold = resolve));
    const tamper = (call, pass) =>
      call.operation === 'GetArcotID' ? told.then(() => pass(call)) : pass(call);
    const user = newUser();
    const app = await startRoutes([user], { tamper, onChange: wasTold });
    assert.equal((await ROUTES.change_password[1](app, user)).status, 200);
  });

  it("gets outcomeUnknown if AuthMinder's yes is about another user", async () => {
    const [user, seen] = [newUser(), []];
    const tamper = editing('ResetCredential', user.userName, 'another');
    const app = await startRoutes([user], { tamper, onChange: (req, change) => seen.push(change) });
    await ROUTES.change_password[1](app, user);
    assert.deepEqual(
      seen.map(({ outcomeUnknown }) => outcomeUnknown),
      [true],
    );
  });
});
