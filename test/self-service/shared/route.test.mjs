import assert from 'node:assert/strict';
import { collect } from '../../support/events.mjs';
import { editing, newUser, startRoutes } from '../routes.mjs';

const password = 'zebra-new';

describe('a self-service route', () => {
  it("looks for users in the strategy's organization", async () => {
    const user = newUser({ orgName: 'ACME' });
    const app = await startRoutes([user], { app: { options: { orgName: 'ACME' } } });
    await app.post('/arcotid', { userName: user.userName }).expect(200);
  });

  it('refuses a user for whom AuthMinder lists no question', async () => {
    const user = newUser();
    const tamper = editing('GetQuestions', /<m:qna>.*<\/m:qna>/, '');
    const app = await startRoutes([user], { tamper });
    await app.post('/arcotid', { userName: user.userName }).expect(401);
  });

  it("answers with the signer's ArcotID if the reply to a change names nobody", async () => {
    const user = newUser();
    const tamper = editing('ResetCredential', /<m:arcotIDOutput>.*<\/m:arcotIDOutput>/, '');
    const app = await startRoutes([user], { tamper });
    const { body } = await app.post('/password', {
      signedChallenge: await app.signed(user),
      password,
    });
    const { userName } = user;
    assert.deepEqual(body, { arcotID: app.server.arcotID(user), userName, orgName: 'DEFAULTORG' });
  });

  it('publishes the login inside a password change, however that ends', async () => {
    const [user, logins] = [newUser(), collect('login')];
    const app = await startRoutes([user]);
    const wrong = await app.signed({ ...user, password: 'wrong' });
    await app.post('/password', { signedChallenge: wrong, password }).expect(401);
    const right = await app.signed(user);
    app.server.misbehave({ fault: { responseCode: 1000 } });
    await app.post('/password', { signedChallenge: right, password }).expect(502);
    assert.deepEqual(
      logins.map(({ outcome, code }) => `${outcome} ${code}`),
      ['failure rejected', 'error server_error'],
    );
  });
});
