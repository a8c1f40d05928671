import assert from 'node:assert/strict';
import express4 from 'express4';
import { Passport } from 'passport';
import { MemoryState, Strategy } from 'passport-arcotid';
import serverless from 'serverless-http';
import express from 'express';
import { showUser } from '../support/app.mjs';
import { alice, clientFor, developmentServer } from '../support/servers.mjs';

describe('under serverless-http', () => {
  async function start(framework, parse) {
    const server = await developmentServer();
    const passport = new Passport().use(
      new Strategy({ client: clientFor(server), sharedState: new MemoryState() }),
    );
    const app = framework().set('env', 'test');
    app.use((req, res, next) => next(void (req.body = parse(req.body))));
    app.post('/login', passport.authenticate('arcotid', { session: false }), showUser);
    const headers = { 'content-type': 'application/json' };
    const post = (data) =>
      serverless(app)(
        { httpMethod: 'POST', path: '/login', headers, body: JSON.stringify(data) },
        {},
      );
    return { server, post };
  }

  for (const [version, framework] of [
    [4, express4],
    [5, express],
  ]) {
    it(`a body that Express ${version} leaves to the application logs in`, async () => {
      const { server, post } = await start(framework, JSON.parse);
      const { challenge } = JSON.parse((await post({})).body);
      assert.equal(
        (await post({ signedChallenge: await server.sign({ ...alice, challenge }) })).statusCode,
        200,
      );
    });
  }

  it('a body that nobody has read is still an error', async () => {
    for (const parse of [(body) => body, () => ({})]) {
      const { post } = await start(express, parse);
      assert.match((await post({ signedChallenge: 'x' })).body, /no body parser/);
    }
  });
});
