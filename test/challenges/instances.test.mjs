import assert from 'node:assert/strict';
import supertest from 'supertest';
import { verifications } from '../support/app.mjs';
import { startNode } from '../support/process.mjs';
import { describeWithRedis, startRedis } from '../support/redis.mjs';
import { long } from '../support/sample.mjs';
import { alice, developmentServer } from '../support/servers.mjs';

/** Two app processes. The first has issued a challenge, which `answerAt` posts, signed. */
async function twoInstances(...kinds) {
  const [server, redis] = [await developmentServer(), await startRedis()];
  const started = kinds.map((kind) =>
    startNode(['test/support/instance.mjs', server.endpoint, redis.url, kind], /(http\S+)\n/),
  );
  const urls = (await Promise.all(started)).map(({ match }) => match[1]);

  const { body, headers } = await supertest(urls[0]).post('/login').expect(401);
  const signedChallenge = await server.sign({ ...alice, challenge: body.challenge });
  // /custom keeps the session as it is, so only the challenge's record stands against a replay.
  const answerAt = (index) =>
    supertest(urls[index])
      .post('/custom')
      .set('Cookie', headers['set-cookie'])
      .send({ signedChallenge });
  return { server, answerAt };
}

describeWithRedis('two app processes', () => {
  for (const kinds of [
    ['session', 'session'],
    ['node-redis', 'ioredis'],
  ]) {
    long(it, kinds[0] === 'session')(
      `take each other's challenge, once, with ${kinds[0] === 'session' ? 'only a session store' : 'a RedisState'}`,
      async () => {
        const { server, answerAt } = await twoInstances(...kinds);
        assert.equal((await answerAt(1).expect(200)).body.user.userName, 'alice');
        await answerAt(0).expect(401);
        assert.equal(verifications(server), 1);
      },
    );
  }

  long(it)(
    'let one of 50 parallel copies of an answer reach AuthMinder, with a RedisState',
    async () => {
      const { server, answerAt } = await twoInstances('node-redis', 'ioredis');
      const responses = await Promise.all(
        Array.from({ length: 50 }, (_, index) => answerAt(index % 2)),
      );
      assert.deepEqual(responses.map(({ status }) => status).sort(), [200, ...Array(49).fill(401)]);
      assert.equal(verifications(server), 1);
    },
  );
});
