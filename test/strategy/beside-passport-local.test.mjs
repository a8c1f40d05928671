import assert from 'node:assert/strict';
import { Strategy as LocalStrategy } from 'passport-local';
import { showUser, startApp } from '../support/app.mjs';

describe('beside passport-local', () => {
  const form = { username: 'alice', password: 'old' };
  const user = { userName: 'alice', orgName: 'DEFAULTORG' };

  it('a strategy after ours in one list never runs, as the manual says', async () => {
    const app = await startApp({
      routes(app, passport) {
        passport.use(new LocalStrategy((name, password, done) => done(null, user)));
        app.post('/both', passport.authenticate(['arcotid', 'local']), showUser);
      },
    });
    assert.ok((await app.browser().post('/both').send(form).expect(401)).body.challenge);
  });
});
