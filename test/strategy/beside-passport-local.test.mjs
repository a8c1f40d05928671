import assert from 'node:assert/strict';
import { Strategy as LocalStrategy } from 'passport-local';
import { addBothLogins } from '../../examples/recipes/migration.mjs';
import { showUser, startApp } from '../support/app.mjs';
import { alice, developmentServer } from '../support/servers.mjs';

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

  it('the migration recipe takes a password until its user has an ArcotID', async () => {
    const [server, moved] = [await developmentServer(), new Set()];
    const accounts = {
      checkPassword: async (name, password) => password === 'old' && user,
      usesArcotID: async (name) => moved.has(name),
    };
    const app = await startApp({
      server,
      routes: (app, passport) => addBothLogins(app, passport, server.endpoint, accounts),
    });
    await app.browser().post('/login/password').send(form).expect(200, user);
    moved.add('alice');
    await app.browser().post('/login/password').send(form).expect(401);
    assert.deepEqual((await app.logIn(alice, '/login/arcotid')).body, user);
  });
});
