import assert from 'node:assert/strict';
import { Strategy } from 'passport-arcotid';
import { addConfirmation } from '../../examples/recipes/step-up.mjs';
import { startApp, verifications } from '../support/app.mjs';
import { alice, developmentServer } from '../support/servers.mjs';

const carol = { userName: 'carol', password: 'pw' };
const namesake = { ...alice, orgName: 'ACME' };
const endpoint = 'http://127.0.0.1:1/';

describe('the step-up recipe', () => {
  async function start() {
    const payments = new Map(['1', '2'].map((id) => [id, { id, amount: '100.00', payee: 'Shop' }]));
    const paid = [];
    const app = await startApp({
      server: await developmentServer({ users: [alice, carol, namesake] }),
      routes(app, passport) {
        app.use(passport.session());
        app.post('/cart', (req, res) => res.json((req.session.cart = ['book'])));
        addConfirmation(app, passport, {
          findPending: async (id) => payments.get(id),
          carryOut: async ({ id }) => paid.push(id),
        });
      },
    });
    const browser = app.browser();
    await app.logIn(alice, '/login', browser);
    await browser.post('/cart');
    return { ...app, browser, stranger: app.browser(), payments, paid };
  }
  const path = '/payments/1/confirm';

  it('confirms a payment once, and keeps the session and its data', async () => {
    const { browser, answer, paid } = await start();
    const body = await answer(browser, alice, path);
    const { headers } = await browser.post(path).send(body).expect(200);
    await browser.post(path).send(body).expect(401);
    const { cart, passport } = (await browser.get('/session')).body;
    assert.deepEqual(
      [paid, cart, passport.user.userName, headers['set-cookie']],
      [['1'], ['book'], 'alice', undefined],
    );
  });

  it('lets nobody else confirm: another user, a namesake or a visitor', async () => {
    const { browser, stranger, logIn, paid } = await start();
    for (const user of [carol, namesake]) {
      const { headers } = await logIn(user, path, browser);
      assert.equal(headers['www-authenticate'], 'ArcotID error="rejected"');
    }
    assert.equal((await stranger.post(path).expect(401)).body.challenge, undefined);
    assert.deepEqual(paid, []);
  });

  it('takes no challenge of a login, of another payment or of an earlier amount', async () => {
    const { browser, answer, payments, server } = await start();
    const answers = [];
    for (const from of ['/login', '/payments/2/confirm', path]) {
      answers.push(await answer(browser, alice, from));
    }
    payments.get('1').amount = '9000.00';
    for (const body of answers) {
      await browser
        .post(path)
        .send(body)
        .expect(401)
        .expect('WWW-Authenticate', /unknown_challenge/);
    }
    await browser.post('/login').send(answers[1]).expect(401);
    assert.equal(verifications(server), 1);
  });
});

describe('userName and purpose', () => {
  it('want the name exactly, whether the strategy or the route gives it', async () => {
    for (const [options, route, status] of [
      [{ userName: 'alice' }, {}, 200],
      [{ userName: 'ALICE' }, {}, 401],
      [{ userName: 'carol' }, { userName: async () => 'alice' }, 200],
      [{ userName: 'carol' }, {}, 401],
    ]) {
      assert.equal((await (await startApp({ options, route })).logIn()).status, status);
    }
  });

  for (const name of ['userName', 'purpose']) {
    it(`take a ${name} that comes to nothing for an error, at either request`, async () => {
      let value = 'alice';
      const app = await startApp({ route: { userName: 'alice', [name]: () => value } });
      const browser = app.browser();
      const answer = await app.answer(browser);
      for (value of [undefined, null, '', 7]) {
        for (const body of [{}, answer]) {
          await browser.post('/login').send(body).expect(500, RegExp(name));
        }
      }
      assert.equal(verifications(app.server), 0);
      for (const bad of ['', null]) {
        assert.throws(() => new Strategy({ endpoint, [name]: bad }), RegExp(name));
      }
    });
  }

  it('refuse a purpose without binding', async () => {
    const options = { bindChallenge: false };
    assert.throws(() => new Strategy({ endpoint, ...options, purpose: 'pay' }), /"bindChallenge"/);
    const app = await startApp({ options, route: { purpose: 'pay' } });
    await app
      .browser()
      .post('/login')
      .send({ signedChallenge: 'x' })
      .expect(500, /bindChallenge/);
  });

  it('hold through strategy.challenge', async () => {
    const stepUp = { purpose: 'pay', userName: 'alice' };
    const app = await startApp({
      routes(app, passport, strategy) {
        app.post('/own', async (req, res) =>
          res.status(401).json(await strategy.challenge(req, stepUp)),
        );
        app.post('/pay', passport.authenticate('arcotid', stepUp), (req, res) => res.end());
      },
    });
    const browser = app.browser();
    const answer = await app.answer(browser, alice, '/own');
    await browser.post('/login').send(answer).expect(401);
    await browser.post('/pay').send(answer).expect(200);
  });
});
