// What the application does after each outcome, rather than what the browser is told.
import assert from 'node:assert/strict';
import { setTimeout as sleep } from 'node:timers/promises';
import { MemoryState, Strategy } from 'passport-arcotid';
import { serve } from '../../support/app.mjs';
import { closing } from '../../support/cleanup.mjs';
import { collectWarnings } from '../../support/events.mjs';
import { startNode } from '../../support/process.mjs';
import { long } from '../../support/sample.mjs';
import { alice, developmentServer } from '../../support/servers.mjs';
import { fetchWithCookies } from '../../support/tabs.mjs';
import { describeFramework, FRAMEWORKS, isOldFastify, recipeForFastify } from './apps.mjs';

const [frozen, broken] = ['frozen', 'broken'].map((userName) => ({ userName, password: 'pw' }));
const REDIRECTS = { successRedirect: '/home', failureRedirect: '/sorry' };

function verify({ userName, loginStamp }, done) {
  if (userName === 'broken') done(new Error('The database is down'));
  else done(null, userName !== 'frozen' && { userName, loginStamp }, { code: 'frozen' });
}

function browserFor(url, server, challengePath) {
  const send = fetchWithCookies(url, { redirect: 'manual' });
  async function signed(user = alice) {
    const { body, headers } = await send.post(challengePath);
    const challenge = body.challenge ?? /"(.+?)"/.exec(headers.get('WWW-Authenticate'))[1];
    return { signedChallenge: await server.sign({ ...user, challenge }) };
  }
  return { ...send, signed };
}

async function start(create, { route = {}, custom, challengePath = '/login', ...options }) {
  const server = await developmentServer({ users: [alice, frozen, broken] });
  const { endpoint } = server;
  const strategy = new Strategy({ endpoint, sharedState: new MemoryState(), ...options }, verify);
  closing(strategy.client);
  const seen = {};
  const handler = () => (seen.handled++, {});
  const app = await create({ endpoint, strategy, route, custom, handler, seen });
  const { url } = await serve((req, res) => {
    const { end } = res;
    res.end = (...args) => (seen.ends++, end.apply(res, args));
    app(req, res);
  });
  const browser = browserFor(url, server, challengePath);

  /** Posts to the guarded route, and gives the application time to do what it should not. */
  async function post(body) {
    Object.assign(seen, { handled: 0, ends: 0, sends: 0 });
    const { status, headers } = await browser.post('/login', body);
    await sleep(25);
    assert.deepEqual([seen.ends, seen.sends || 1], [1, 1], 'exactly one response');
    return { answer: headers.get('Location') ?? status, handled: seen.handled };
  }
  return { ...browser, server, post, stranger: browserFor(url, server, challengePath), browser };
}

const challengePathOf = (name) => (name.includes('Fastify') ? '/challenge' : '/login');

for (const [name, create] of Object.entries(FRAMEWORKS)) {
  const isNest = name.startsWith('Nest');
  const challengePath = challengePathOf(name);

  describeFramework(`${name} runs the handler only after a success, and answers once,`, () => {
    for (const [redirects, custom] of [
      [false, false],
      [true, false],
      [false, true],
      [true, true],
    ]) {
      it(`${redirects ? 'with' : 'without'} redirects, ${custom ? 'with' : 'without'} a custom callback`, async () => {
        collectWarnings();
        const route = redirects ? { ...REDIRECTS } : {};
        const app = await start(create, { route, custom, challengePath });
        // Passport leaves all responses to a callback, and Nest's guard is one.
        const follows = redirects && !custom && !isNest;
        const isSorry = follows && !isOldFastify(name);
        const refused = (status) => ({ answer: isSorry ? '/sorry' : status, handled: 0 });

        const challenged = challengePath === '/login' ? { answer: 401, handled: 0 } : refused(401);
        assert.deepEqual([await app.post({}), await app.post({})], [challenged, challenged]);
        assert.deepEqual(await app.post({ signedChallenge: 7 }), refused(isNest ? 401 : 400));
        assert.deepEqual(await app.post(await app.stranger.signed()), refused(401));
        for (const user of [{ ...alice, password: 'wrong' }, frozen]) {
          assert.deepEqual(await app.post(await app.signed(user)), refused(401));
        }
        assert.deepEqual(await app.post(await app.signed(broken)), { answer: 500, handled: 0 });
        const lost = await app.signed();
        app.server.misbehave({ drop: true });
        assert.deepEqual(await app.post(lost), { answer: 503, handled: 0 });
        if (!isNest) assert.deepEqual((await app.browser.post('/me')).body, {});

        const right = await app.signed();
        const admitted = follows ? { answer: '/home', handled: 0 } : { answer: 200, handled: 1 };
        assert.deepEqual(await app.post(right), admitted);
        if (!isNest) assert.equal((await app.browser.post('/me')).body.userName, 'alice');
        assert.deepEqual(await app.post(right), refused(401));
      });
    }

    it('on a step-up route whose options are frozen', async () => {
      const route = Object.freeze({ session: false, userName: 'alice' });
      const app = await start(create, { route, challengePath, purpose: 'pay', userName: 'alice' });
      const refused = { answer: 401, handled: 0 };
      assert.deepEqual([await app.post({}), await app.post({})], [refused, refused]);
      assert.deepEqual(await app.post(await app.signed(frozen)), refused);
      assert.deepEqual(await app.post(await app.signed()), { answer: 200, handled: 1 });
    });

    long(it, name !== 'Fastify with @fastify/session')(
      'in a process of its own, which stays alive',
      async () => {
        const server = await developmentServer();
        const args = ['test/adapters/frameworks/instance.mjs', name, server.endpoint];
        const { match, child, output } = await startNode(args, /http:\S+/);
        const { post, signed } = browserFor(match[0], server, challengePath);
        const wrong = () => signed({ ...alice, password: 'wrong' });
        for (const body of [() => ({}), () => ({}), wrong]) {
          assert.equal((await post('/login', await body())).status, 401);
        }
        assert.deepEqual((await post('/login', await signed())).body, { handled: 1 });
        await sleep(50);
        assert.equal((await post('/login')).status, 401);
        assert.deepEqual([child.exitCode, output().trim()], [null, match[0]]);
      },
    );
  });
}

describe('under @fastify/passport', () => {
  const create = FRAMEWORKS['Fastify with @fastify/session'];
  const challengePath = '/challenge';

  it("the manual's recipe keeps the same contract, with the challenge in its header", async () => {
    const app = await start(recipeForFastify, {});
    const refused = (answer) => ({ answer, handled: 0 });
    assert.deepEqual([await app.post({}), await app.post({})], [refused(401), refused(401)]);
    assert.deepEqual(await app.post({ signedChallenge: 7 }), refused(400));
    assert.deepEqual(await app.post(await app.stranger.signed()), refused(401));
    assert.deepEqual(await app.post(await app.signed({ ...alice, password: 'x' })), refused(401));
    const lost = await app.signed();
    app.server.misbehave({ drop: true });
    assert.deepEqual(await app.post(lost), refused(503));
    assert.deepEqual(await app.post(await app.signed()), { answer: 200, handled: 1 });
  });

  it('logins and refusals at the same moment each get their own redirect', async () => {
    const app = await start(create, { route: { ...REDIRECTS }, challengePath });
    const wrong = { ...alice, password: 'wrong' };
    for (let round = 0; round < 4; round++) {
      const bodies = [await app.signed(), await app.stranger.signed(wrong)];
      const answers = await Promise.all(
        [app.browser, app.stranger].map(({ post }, index) => post('/login', bodies[index])),
      );
      assert.deepEqual(
        answers.map(({ headers }) => headers.get('Location')),
        ['/home', '/sorry'],
      );
    }
  });

  it("successReturnToOrRedirect is followed, and the route's options stay as they were", async () => {
    const route = { successReturnToOrRedirect: '/home', failureMessage: 'No' };
    const app = await start(create, { route, challengePath });
    assert.deepEqual(await app.post(await app.signed()), { answer: '/home', handled: 0 });
    assert.deepEqual(route, {
      failWithError: true,
      successReturnToOrRedirect: '/home',
      failureMessage: 'No',
    });
  });

  const slow = {
    name: 'slow',
    authenticate() {
      setTimeout(this.fail, 5);
    },
  };
  const withSlow = (given) => create({ ...given, names: ['arcotid', slow] });

  it('a slow strategy after ours sends no login to the failure page, and still every refusal', async () => {
    const app = await start(withSlow, { route: { ...REDIRECTS }, challengePath });
    for (let round = 0; round < 2; round++) {
      assert.deepEqual(await app.post(await app.signed()), { answer: 500, handled: 0 });
      assert.deepEqual(await app.post(await app.signed(frozen)), { answer: '/sorry', handled: 0 });
    }
  });

  it('a slow strategy after ours turns successRedirect into an error, and no handler runs', async () => {
    const app = await start(withSlow, { route: { successRedirect: '/home' }, challengePath });
    assert.deepEqual(await app.post(await app.signed()), { answer: 500, handled: 0 });
  });

  it('frozen options with successRedirect end in an error, and in no login', async () => {
    const app = await start(create, { route: Object.freeze({ ...REDIRECTS }), challengePath });
    assert.deepEqual(await app.post(await app.signed()), { answer: 500, handled: 0 });
    assert.deepEqual((await app.browser.post('/me')).body, {});
  });
});
