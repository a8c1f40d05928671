import assert from 'node:assert/strict';
import { createServer } from 'node:net';
import { inspect } from 'node:util';
import { Strategy } from 'passport-arcotid';
import { certificates } from '../support/certificates.mjs';
import { listen } from '../support/cleanup.mjs';
import { collect } from '../support/events.mjs';
import { runNode } from '../support/process.mjs';
import { authReply, challengeReply, fault } from '../support/replies.mjs';
import { always, clientFor, rejection, scriptedServer } from '../support/servers.mjs';
import { vectors } from '../support/vectors.mjs';

const [{ signedChallenge }] = vectors;
const credentials = { userID: 'portal', credential: 'S3CRET<&>' };
const SECRETS = new RegExp(
  [
    'S3CRET',
    'T0KEN',
    'pfx-passphrase',
    signedChallenge.slice(0, 24),
    signedChallenge.slice(600, 624),
  ].join('|'),
);

const printed = (value) =>
  inspect(value, { depth: null, showHidden: true, getters: true, maxStringLength: null }) +
  JSON.stringify(value);
const cdata = (text) => `<![CDATA[${text}]]>`;

describe('no secret shows', () => {
  for (const [name, script] of Object.entries({
    'a fault that echoes the request': ({ body }) =>
      fault({ reason: cdata(body.slice(body.indexOf('<h:'))) }),
    'a refusal that echoes each secret': () =>
      fault({
        details: {
          code: 5,
          message: cdata(`${credentials.credential} ${signedChallenge.slice(0, 60)}`),
          id: signedChallenge,
          more: `<c:paramName>${cdata(credentials.credential)}</c:paramName>`,
        },
      }),
    'a page that echoes the request': ({ body }) => `<html>${body}`,
    'the request sent back': ({ body }) => body,
    'a broken reply with a token in it': authReply({
      user: '',
      more: '<m:authToken>T0KEN</m:authToken>',
    }),
    'a dropped connection': ({ socket }) => void socket.destroy(),
    silence: () => undefined,
  })) {
    it(`in the error or event for ${name}`, async () => {
      const events = collect('call');
      const { endpoint } = await scriptedServer(script);
      const client = clientFor(
        { endpoint: `${endpoint}?key=S3CRET` },
        { credentials, timeout: 300 },
      );
      const error = await rejection(client.verifySignedChallenge({ signedChallenge }));
      assert.equal(events.length, 1);
      assert.doesNotMatch(printed([error, events]), SECRETS);
    });
  }

  it("in an error that echoes the application's token", async () => {
    const replies = [
      challengeReply('AAAA', { header: '<x><authToken>T0KEN</authToken></x>' }),
      fault({ reason: 'Bad token T0KEN' }),
    ];
    const client = clientFor(await scriptedServer(() => replies.shift()), { credentials });
    await client.getChallenge();
    await assert.rejects(client.getChallenge(), { message: /Bad token \[hidden\]/ });
  });

  it('in an error of a call with the token, which echoes what the credential function gave', async () => {
    const replies = [
      challengeReply('AAAA', { header: '<x><authToken>T0KEN</authToken></x>' }),
      fault({ reason: 'The token was issued for S3CRET' }),
    ];
    const client = clientFor(await scriptedServer(() => replies.shift()), {
      credentials: { userID: 'portal', credential: () => 'S3CRET' },
    });
    await client.getChallenge();
    await assert.rejects(client.getChallenge(), { message: /issued for \[hidden\]/ });
  });

  it('in an error that echoes additionalInput, whose transaction ID stays whole', async () => {
    const client = clientFor(
      await scriptedServer(fault({ details: { code: 5, message: 'Bad S3CRET', id: '1:2' } })),
    );
    await assert.rejects(client.getChallenge({ additionalInput: { pin: 'S3CRET', level: '1' } }), {
      message: /Bad \[hidden\]/,
      transactionID: '1:2',
    });
  });

  it('in the error for an echo that is not HTTP', async () => {
    const port = await listen(createServer((socket) => socket.pipe(socket)));
    const error = await rejection(
      clientFor({ endpoint: `http://127.0.0.1:${port}/` }, { credentials }).verifySignedChallenge({
        signedChallenge,
      }),
    );
    assert.doesNotMatch(printed(error), /S3CRET|Buffer|Uint8Array/);
  });

  it('in a strategy or its client', async () => {
    const { endpoint } = await scriptedServer(always());
    const strategy = new Strategy({
      endpoint,
      credentials,
      tls: certificates().clientPfx,
      additionalInput: { key: 'S3CRET' },
    });
    await strategy.client.verifySignedChallenge({ signedChallenge });
    await strategy.client.close();
    assert.doesNotMatch(printed(strategy), SECRETS);
  });

  it('under DEBUG=*', async () => {
    const { endpoint } = await scriptedServer(
      authReply({ more: '<m:authToken>T0KEN</m:authToken>' }),
    );
    const program = `new (require('passport-arcotid').AuthMinderClient)(${JSON.stringify({ endpoint, credentials })})
      .verifySignedChallenge({ signedChallenge: '${signedChallenge}' }).then((reply) => console.log(reply.userName))`;
    const { stdout, stderr } = await runNode(['-e', program], { env: { DEBUG: '*' } });
    assert.equal(stdout, 'alice\n');
    assert.doesNotMatch(stderr, SECRETS);
  });
});
