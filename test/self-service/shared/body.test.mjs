import assert from 'node:assert/strict';
import { movableClock } from '../../support/clock.mjs';
import { from, send, startWithUser } from '../routes.mjs';

const password = 'zebra-new';

describe('a self-service route', () => {
  it('takes a code as it is pasted', async () => {
    const [{ post, userName, outbox }, advance] = [await startWithUser(), movableClock()];
    const wide = (digit) => String.fromCharCode(0xff10 + Number(digit));
    for (const paste of ['$1 $2', '$1-$2', '$1$2\r\n', '\u200e$1\u00a0$2\u200b', undefined]) {
      advance(30_001);
      await post('/arcotid', send(userName)).set(from(outbox.length));
      const { otp } = outbox.at(-1);
      const pasted = paste ? otp.replace(/(...)(.+)/, paste) : otp.replace(/\d/g, wide);
      await post('/arcotid', { userName, otp: pasted }).expect(200);
    }
  });

  it('takes a name with a space after it, or with its accent decomposed', async () => {
    const userName = 'jos\u00e9';
    const { post, outbox } = await startWithUser({}, { userName });
    const typed = `${userName.normalize('NFD')} `;
    await post('/arcotid', { userName: typed }).expect(200, /Pet/);
    await post('/arcotid', send(typed));
    const { body } = await post('/arcotid', { userName: typed, otp: outbox[0].otp });
    assert.equal(body.userName, userName);
  });

  it("takes no form from another site, but its own site's, and JSON from anywhere", async () => {
    const invited = JSON.stringify({ userName: 'invitee' });
    const app = await startWithUser({}, { userName: 'invitee', password: null });
    const enrol = (type, headers) =>
      app
        .browser()
        .post('/enrol')
        .set({ 'X-Invited': invited, ...headers })
        .type(type);
    for (const headers of [
      { 'Sec-Fetch-Site': 'cross-site' },
      { Origin: 'http://other.test' },
      { Origin: 'null' },
    ]) {
      await enrol('form', headers)
        .send({ password })
        .expect(400, /another site/);
      await enrol('text/plain; application/json', headers).send('{}').expect(400);
      await enrol('json', headers).send({}).expect(200);
    }
    assert.deepEqual(
      app.wire.requests.filter(({ body }) => body.includes(password)),
      [],
    );
    await enrol('form', { Origin: app.url }).send({ password }).expect(200);
  });

  it('names the field or the step in a 400', async () => {
    const { post } = await startWithUser({
      proofs: ['otp'],
      roamingOptions: { sendOtp: undefined },
    });
    await post('/arcotid', send('alice')).expect(400, /sends no codes.*sendOtp/);
    for (const [body, message] of [
      [{ userName: 'alice' }, /asks no questions/],
      [{ userName: ' ', otp: '12345', password }, /^"userName".*blank/],
      [{ userName: 'alice', password }, /^"otp"/],
      [{ userName: 'alice', otp: '12345' }, /^"password"/],
    ]) {
      assert.match((await post('/recover', body).expect(400)).body.message, message);
    }
  });
});
