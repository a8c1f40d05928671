import assert from 'node:assert/strict';
import { startNode } from '../../support/process.mjs';
import { seeded } from '../../support/random.mjs';
import { describeWithRedis, REDIS_CLIENTS, startRedis } from '../../support/redis.mjs';
import { clientFor, developmentServer, forwardTo, scriptedServer } from '../../support/servers.mjs';
import { fetchWithCookies } from '../../support/tabs.mjs';
import { mistyped, newUser, send } from '../routes.mjs';

const REQUESTS = 1000;
const SPELLINGS = [
  (name) => name,
  (name) => name.toUpperCase(),
  (name) => `${name} `,
  (name) => `${name}\ufffc`,
  // Only the directory knows that it ignores these.
  (name) => `~${name}`,
  (name) => `${name}~~`,
];

describeWithRedis('browsers that ask, guess and recover at two instances', () => {
  it('get five guesses for each delivered code, and every change is told once', async function () {
    this.timeout(120_000);
    const random = seeded('guessing');
    const users = [newUser(), newUser(), newUser()];
    const server = await developmentServer({ users, maxFailures: 1e6 });
    const admin = clientFor(server);

    // What the server did, for each user. It never locks, and it loses some replies to a reset.
    const truth = new Map(users.map(({ userName }) => [userName, { guesses: 0, resets: 0 }]));
    let resets = 0;
    const wire = await scriptedServer(async (request, res) => {
      const body = request.body.replace(/[~\ufffc]/g, '');
      const reply = await forwardTo(server)({ ...request, body });
      const seen = truth.get(/userName[^>]*>(.*?)</.exec(body)?.[1].toLowerCase());
      if (request.operation === 'VerifyOTP') seen.guesses++;
      if (request.operation === 'ResetCredential' && reply.status === 200) {
        seen.resets++;
        if (++resets % 4 === 0) return void res.destroy();
      }
      return reply;
    });

    const { url: redisUrl } = await startRedis();
    const redis = await REDIS_CLIENTS['node-redis'](redisUrl);
    const args = ['test/self-service/codes/instance.mjs', wire.endpoint, redisUrl];
    const instances = await Promise.all(
      [1, 2].map(async () => (await startNode(args, /http:\S+/)).match[0]),
    );
    const told = async (list, { userName }) =>
      (await redis.lRange(list, 0, -1))
        .map(JSON.parse)
        .filter((each) => each.userName === userName);
    const answers = new Map();
    for (const user of users) {
      const { qna } = await admin.getQuestions({ ...user, fetchAnswers: true });
      answers.set(
        user,
        qna.map(({ questionID: id, answer }) => ({ id, answer })),
      );
    }

    const browsers = Array.from({ length: 4 }, () => fetchWithCookies());
    const seen = new Set();
    let sent = 0;
    while (sent < REQUESTS) {
      const [browser, user] = [random.pick(browsers), random.pick(users)];
      const path = random.pick(['/arcotid', '/recover']);
      let userName = random.pick(SPELLINGS)(user.userName);
      const post = (body, query = '') => (
        sent++,
        browser.post(random.pick(instances) + path + query, body)
      );
      const proofs = (otp, answer) => ({
        userName,
        otp,
        ...(path === '/recover' && {
          answers: answers.get(user).map((each) => ({ ...each, answer: answer ?? each.answer })),
          password: `zebra-${sent}`,
        }),
      });

      if (random.below(2)) {
        const by = random.pick([31_000, 31_000, 700_000]);
        await Promise.all(instances.map((at) => browser.post(`${at}/clock`, { by })));
      }
      const undeliverable = random.below(6) === 0;
      if (undeliverable || random.below(5)) {
        await post(send(userName), undeliverable ? '?undeliverable=1' : '');
      }
      const otp = (await told('made', user)).at(-1)?.otp ?? '0';
      const delivered = (await told('delivered', user)).map(({ otp }) => otp);
      if (random.below(4) === 0) userName = random.pick(SPELLINGS)(user.userName);

      const guesses = Array.from({ length: random.pick([0, 1, 2, 9]) }, () =>
        proofs(mistyped(otp)),
      );
      for (const { status } of await Promise.all(guesses.map((body) => post(body)))) {
        assert.equal(status, 401);
      }
      const isDelivered = delivered.includes(otp);
      if (!isDelivered && !undeliverable) continue;
      if (path === '/recover' && random.below(2)) {
        await post(proofs(otp, 'mistyped'));
      }
      // One undelivered code in a thousand ends in the digits of the last delivered one, and is a lucky guess.
      if (!isDelivered && delivered.at(-1)?.slice(5) === otp.slice(5)) continue;
      const { status } = await post(proofs(otp));
      assert.ok(isDelivered || status === 401, 'an undelivered code was accepted');
      seen.add(`${path} ${isDelivered ? status : 'undelivered'}`);

      const { guesses: guessed } = truth.get(user.userName);
      assert.ok(
        guessed <= 5 * delivered.length,
        `${guessed} guesses for ${delivered.length} codes`,
      );
    }

    for (const user of users) {
      const { resets, guesses } = truth.get(user.userName);
      assert.equal((await told('changes', user)).length, resets);
      assert.ok(guesses <= 5 * (await told('delivered', user)).length);
    }
    for (const path of ['/arcotid', '/recover']) {
      for (const end of [200, 401, 'undelivered']) {
        assert.ok(seen.has(`${path} ${end}`), `${path} ${end}`);
      }
    }
  });
});
