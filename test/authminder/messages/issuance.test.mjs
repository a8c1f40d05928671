import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { inspect } from 'node:util';
import { REFUSALS } from 'passport-arcotid/testing';
import { AUTHENTICATION, ISSUANCE } from '../../../dist/authminder/messages/operations.js';
import { wsdlOf } from '../../../dist/authminder/soap/wsdl.js';
import { temporaryFolder } from '../../support/cleanup.mjs';
import { collect } from '../../support/events.mjs';
import { fault } from '../../support/replies.mjs';
import {
  alice,
  clientFor,
  clientLogin,
  deadEndpoint,
  developmentServer,
  forwardTo,
  rejection,
  scriptedServer,
} from '../../support/servers.mjs';

const CHANGES = ['create', 'reset', 'reissue', 'enable', 'disable'].map(
  (verb) => `${verb}Credential`,
);
const reset = { userName: 'alice', arcotIDInput: { password: 'zebra-new' } };
const herArcotID = { userName: 'alice', arcotIDInput: {} };

describe("the client's issuance methods", () => {
  it('create all three kinds, with the password exactly as given', async () => {
    const server = await developmentServer({ users: [{ userName: 'dave', password: null }] });
    const client = clientFor(server);
    const dave = { userName: 'dave', password: ' <![CDATA[&]]>\t密\r\n' };
    const { arcotIDOutput, otpOutput, qnaOutput } = await client.createCredential({
      userName: 'DAVE',
      arcotIDInput: { password: dave.password },
      otpInput: {},
      qnaInput: { qna: [{ question: '<Pet>?', answer: 'rex' }] },
    });
    assert.deepEqual(
      [arcotIDOutput.userName, arcotIDOutput.status, qnaOutput.questions],
      ['dave', 1, ['<Pet>?']],
    );
    assert.ok(arcotIDOutput.validityEndTime > new Date());
    assert.match(otpOutput.otp, /^\d{5}$/);
    assert.equal(
      (await client.verifyOtp({ userName: 'dave', otp: otpOutput.otp })).userName,
      'dave',
    );
    assert.equal((await clientLogin(client, server, dave)).userName, 'dave');
  });

  it('refuse a change that names no kind, without a call', async () => {
    const server = await scriptedServer('');
    for (const method of CHANGES) {
      await assert.rejects(clientFor(server)[method]({ userName: 'alice' }), {
        name: 'TypeError',
        message: /arcotIDInput/,
      });
    }
    assert.equal(server.requests.length, 0);
  });

  it("read AuthMinder's refusal, which is no failed login", async () => {
    const client = clientFor(await developmentServer());
    await assert.rejects(client.createCredential(reset), {
      code: 'rejected',
      status: 502,
      responseCode: REFUSALS.credentialExists,
      operation: 'CreateCredential',
    });
  });

  it('never deliver a change twice, and say when its outcome is unknown', async () => {
    for (const method of CHANGES) {
      const servers = [
        await scriptedServer((request, res) => void res.destroy()),
        await scriptedServer(''),
      ];
      const endpoint = [await deadEndpoint(), ...servers].map((each) => each.endpoint);
      await assert.rejects(clientFor({ endpoint })[method](reset), {
        code: 'unavailable',
        outcomeUnknown: true,
      });
      assert.deepEqual(
        servers.map(({ requests }) => requests.length),
        [1, 0],
      );
      assert.equal(
        (await rejection(clientFor(await deadEndpoint())[method](reset))).outcomeUnknown,
        undefined,
      );
    }
  });

  it('take a fetch to the next endpoint, with the credentials and headers of the login', async () => {
    const credentials = { userID: 'portal', credential: 'secret' };
    const second = await scriptedServer(forwardTo(await developmentServer({ credentials })));
    const first = await scriptedServer((request, res) => void res.destroy());
    const events = collect('call');
    const client = clientFor(
      { endpoint: [first.endpoint, `${second.endpoint}?key=1`] },
      { credentials, headers: { 'X-Key': 'k' } },
    );
    assert.equal((await client.fetchCredential(herArcotID)).arcotIDOutput.status, 1);
    assert.deepEqual(
      [second.requests[0].url, second.requests[0].headers['x-key']],
      [`${ISSUANCE.path}?key=1`, 'k'],
    );
    assert.deepEqual(
      events.map(({ outcome }) => outcome),
      ['unavailable', 'success'],
    );
  });

  it('keep passwords and answers out of errors and events', async () => {
    const events = collect('call');
    const echo = ({ body }) => fault({ reason: body.match(/zebra[^<]*/g).join(' ') });
    const qnaInput = { qna: [{ question: 'Pet?', answer: 'zebra&co' }] };
    const error = await rejection(
      clientFor(await scriptedServer(echo)).createCredential({ ...reset, qnaInput }),
    );
    assert.match(error.message, /\[hidden\] \[hidden\]/);
    assert.doesNotMatch(inspect([error, events], { depth: null }), /zebra/);
  });

  it('need issuanceEndpoint only where it cannot be derived', async () => {
    const server = await developmentServer();
    const endpoint = (await scriptedServer(forwardTo(server))).endpoint.replace(
      'WebFortAuthSvc',
      'auth',
    );
    await clientFor({ endpoint }).getChallenge();
    await assert.rejects(clientFor({ endpoint }).fetchCredential(herArcotID), {
      name: 'TypeError',
      message: /"issuanceEndpoint"/,
    });
    const issuanceEndpoint = new URL(ISSUANCE.path, server.endpoint);
    assert.ok(await clientFor({ endpoint }, { issuanceEndpoint }).fetchCredential(herArcotID));
    assert.throws(
      () => clientFor({ endpoint }, { issuanceEndpoint: 'http://auth.example.com/' }),
      /"issuanceEndpoint" must use https/,
    );
  });

  it('use the issuance WSDL beside "wsdl" if it is there, and ours if not', async () => {
    const [folder, server] = [temporaryFolder(), await scriptedServer('')];
    const wsdl = join(folder, 'ArcotWebFortAuthSvc.wsdl');
    writeFileSync(wsdl, wsdlOf(AUTHENTICATION));
    await rejection(clientFor(server, { wsdl }).resetCredential(reset));
    writeFileSync(
      join(folder, 'ArcotWebFortIssuanceSvc.wsdl'),
      wsdlOf(ISSUANCE).replaceAll('/7.0/', '/9.0/'),
    );
    await rejection(clientFor(server, { wsdl }).resetCredential(reset));
    assert.deepEqual(
      server.requests.map(({ body }) => /IssuanceAPI\/([\d.]+)/.exec(body)[1]),
      ['7.0', '9.0'],
    );
  });
});

describe("the development server's issuance service", () => {
  async function start(user, options) {
    const server = await developmentServer({ users: [{ ...alice, ...user }], ...options });
    const client = clientFor(server);
    const status = async () => (await client.fetchCredential(herArcotID)).arcotIDOutput.status;
    const refusal = async (call) => {
      const { responseCode } = await rejection(call);
      return Object.keys(REFUSALS).find((name) => REFUSALS[name] === responseCode);
    };
    return { server, client, status, refusal };
  }

  it('takes the harder choice where the real behaviour is unknown', async () => {
    for (const [user, statuses] of [
      [{ status: 'locked' }, [2, 2, 2]],
      [{ status: 'disabled' }, [3, 1, 1]],
      [{ daysLeftToExpire: -30 }, [5, 5, 1]],
    ]) {
      const { client, status } = await start(user);
      const seen = [await status()];
      for (const method of ['resetCredential', 'reissueCredential']) {
        assert.equal((await client[method](reset)).arcotIDOutput.arcotID, undefined);
        seen.push(await status());
      }
      assert.deepEqual(seen, statuses);
    }
  });

  it('disables and enables', async () => {
    const { server, client, refusal } = await start();
    await client.disableCredential(herArcotID);
    assert.equal(await refusal(clientLogin(client, server)), 'disabled');
    await client.enableCredential(herArcotID);
    assert.ok(await clientLogin(client, server));
  });

  it('has a password policy', async () => {
    const { client, refusal } = await start({}, { passwordPolicy: { minLength: 8, history: 1 } });
    for (const password of ['short', 'x'.repeat(65), alice.password, undefined]) {
      assert.equal(
        await refusal(client.resetCredential({ ...reset, arcotIDInput: { password } })),
        'weakPassword',
      );
    }
  });

  it('does all of a call or nothing, and lets one of two parallel creations win', async () => {
    const { client, refusal } = await start({ password: null });
    assert.equal(
      await refusal(client.createCredential({ ...reset, qnaInput: {} })),
      'badQuestions',
    );
    for (const call of [client.fetchCredential(herArcotID), client.getArcotID(alice)].map(
      refusal,
    )) {
      assert.equal(await call, 'noCredential');
    }
    const both = await Promise.allSettled([1, 2].map(() => client.createCredential(reset)));
    assert.deepEqual(both.map(({ status }) => status).sort(), ['fulfilled', 'rejected']);
  });

  it('lifts the lock on wrong codes with each new one', async () => {
    const { client, refusal } = await start({}, { maxFailures: 1 });
    const create = async () =>
      (await client.createCredential({ userName: 'alice', otpInput: {} })).otpOutput;
    const first = await create();
    await rejection(client.verifyOtp({ ...first, otp: 'wrong' }));
    assert.equal(await refusal(client.verifyOtp(first)), 'locked');
    const second = await create();
    await client.verifyOtp(second);
    assert.equal(await refusal(client.verifyOtp(second)), 'wrongCredential');
  });
});
