// Two customers whose names a directory might take for one, and who therefore share our records.
import assert from 'node:assert/strict';
import { newUser } from '../routes.mjs';
import { DAY, partsOf, startForVisitors } from './visitors.mjs';

for (const names of [
  ['pena', 'peña'],
  ['jo anne', 'joanne'],
]) {
  describe(`the customers ${names.join(' and ')}`, () => {
    async function start() {
      const users = [...names, 'joan'].map((userName) => newUser({ userName }));
      return { ...(await startForVisitors({ users })), users };
    }

    it('are logged out together when one changes her password, and nobody else is', async () => {
      const { users, strategy, post, signed } = await start();
      const stamps = await Promise.all(
        users.map(({ userName }) => strategy.stampFor({ userName, orgName: 'DEFAULTORG' })),
      );
      const signedChallenge = await signed(users[0]);
      await post('/password', { signedChallenge, password: 'zebra-new' }).expect(200);
      const areCurrent = await Promise.all(stamps.map((stamp) => strategy.isCurrent(stamp)));
      assert.deepEqual(areCurrent, [false, false, true]);
    });

    it('share the limit on codes', async () => {
      const { users, visitor } = await start();
      const getsCode = [];
      for (const user of users) getsCode.push(Boolean(await visitor(user).ask(0)));
      assert.deepEqual(getsCode, [true, false, true]);
    });

    it("cannot use the digits that we have added to their own code for the other's", async () => {
      const { users, visitor, server } = await start();
      const [asHer, asHimself] = [visitor(users[0]), visitor(users[1])];
      const [hers, his] = [await asHer.ask(), await asHimself.ask()];
      await asHer.enter(partsOf(hers).theirs + partsOf(his).ours).expect(401);
      await asHer.enter(partsOf(hers).theirs).expect(401);
      assert.equal(server.calls.VerifyOTP, 0);
      await asHimself.enter(his).expect(200);
      await asHer.enter(await asHer.ask()).expect(200);
    });

    it("cannot wipe their wrong guesses at the other's codes with a right code of their own", async () => {
      const { users, visitor, guessWrong, lastCause, strategy, her } = await start();
      await guessWrong(95, users[0]);
      const asHimself = visitor(users[1]);
      await asHimself.enter(await asHimself.ask(DAY)).expect(200);
      await guessWrong(5, users[0]);
      for (const user of users.slice(0, 2)) {
        assert.deepEqual([await visitor(user).ask(DAY), lastCause()], [undefined, 'code_lock']);
      }
      await strategy.resetCodeLimit({ ...her, userName: names[1] });
      assert.ok(await visitor(users[0]).ask());
    });
  });
}
