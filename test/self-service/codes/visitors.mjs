import assert from 'node:assert/strict';
import { MemoryState } from 'passport-arcotid';
import { movableClock } from '../../support/clock.mjs';
import { neverRepeatDigits } from '../../support/random-digits.mjs';
import { from, newUser, send, startRoutes } from '../routes.mjs';

export const [PAUSE, HOUR, DAY] = [30_001, 3_600_000, 86_400_000];

/** The development server's codes have five digits. */
export const partsOf = (otp) => ({ theirs: otp.slice(0, 5), ours: otp.slice(5) });

/** That code with another last digit, which is one of ours. */
export const withWrongEnd = (otp) => otp.slice(0, -1) + ((Number(otp.at(-1)) + 1) % 10);

/** The routes, for browsers that each have an address of their own. */
export async function startForVisitors({
  users = [newUser()],
  sharedState = new MemoryState(),
  codeLimit,
  ...options
} = {}) {
  neverRepeatDigits();
  const advance = movableClock();
  const app = await startRoutes(users, {
    app: { options: { sharedState, codeLimit } },
    ...options,
  });
  let addresses = 0;

  function visitor({ userName } = users[0]) {
    const [browser, address] = [app.browser(), from(++addresses)];
    const post = (body) => browser.post('/arcotid').set(address).send(body);
    return {
      post,
      /** Asks that much later, and gives the code if one was sent. */
      async ask(later = PAUSE) {
        advance(later);
        const sentBefore = app.outbox.length;
        await post(send(userName)).expect(202, {});
        return app.outbox[sentBefore]?.otp;
      },
      enter(otp) {
        // A body without a code asks for the questions, and gets a 200.
        assert.ok(otp, 'No code was sent');
        return post({ userName, otp });
      },
    };
  }

  /** Strangers get that many guesses wrong, five for each code, and as fast as the limits on codes allow. */
  async function guessWrong(count, user) {
    for (let left = count; left > 0; left -= 5) {
      const stranger = visitor(user);
      const wrong = withWrongEnd(await stranger.ask(2.5 * HOUR));
      for (let tries = Math.min(left, 5); tries > 0; tries--) {
        await stranger.enter(wrong).expect(401);
      }
    }
  }
  const lastCause = () => app.events.at(-1).refusedBecause;
  const her = { userName: users[0].userName, orgName: 'DEFAULTORG' };
  return { ...app, her, advance, visitor, guessWrong, lastCause };
}
