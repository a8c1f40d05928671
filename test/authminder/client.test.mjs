import assert from 'node:assert/strict';
import { AuthMinderError } from 'passport-arcotid';
import { authReply, NS, fault } from '../support/replies.mjs';
import {
  clientFor,
  clientLogin,
  developmentServer,
  rejection,
  scriptedServer,
  verifyAgainst,
} from '../support/servers.mjs';

describe('AuthMinderClient', () => {
  it('returns every field of the reply, typed', async () => {
    const dates = [
      'createTime',
      'lastUpdatedTime',
      'validityStartTime',
      'validityEndTime',
      'disableStartTime',
      'disableEndTime',
      'lastSuccessAuthAttemptTime',
      'lastFailedAuthAttemptTime',
    ];
    const fields = {
      authToken: 'token',
      daysLeftToExpire: 3,
      status: 1,
      remainingUsageCount: -1,
      numberOfFailedAuthAttempts: 0,
      profileName: '12',
      profileVersion: 4,
      ...Object.fromEntries(
        dates.map((name, index) => [name, new Date(Date.UTC(2030, index, 2, 3, 4, 5))]),
      ),
    };
    const more =
      Object.entries(fields)
        .map(([name, value]) => `<m:${name}>${value.toJSON?.() ?? value}</m:${name}>`)
        .join('') +
      '<m:notes><c:name>desk</c:name><c:value>4</c:value></m:notes><m:notes><c:name>flag</c:name></m:notes>';
    const output =
      '<c:additionalOutput><c:pairs><c:name>k</c:name><c:value>v</c:value></c:pairs></c:additionalOutput>';

    assert.deepEqual(
      await verifyAgainst(authReply({ more, details: { reason: 6101, more: output } })),
      {
        userName: 'alice',
        orgName: 'DEFAULTORG',
        tokenType: 1,
        expiry: 'soon',
        ...fields,
        notes: { desk: '4', flag: '' },
        transactionDetails: {
          message: 'OK',
          reasonCode: 6101,
          responseCode: 0,
          transactionID: '77',
          additionalOutput: { k: 'v' },
        },
      },
    );
  });

  it('leaves out what the reply leaves out', async () => {
    assert.deepEqual(Object.keys(await verifyAgainst(authReply())), [
      'userName',
      'orgName',
      'tokenType',
      'notes',
      'transactionDetails',
    ]);
  });

  for (const [soapVersion, type, soapaction] of [
    [
      undefined,
      'application/soap+xml; charset=utf-8; action="urn:VerifyArcotIDSignedChallenge"',
      undefined,
    ],
    ['1.1', 'text/xml; charset=utf-8', '"urn:VerifyArcotIDSignedChallenge"'],
  ]) {
    it(`speaks SOAP ${soapVersion ?? '1.2 by default'}`, async () => {
      const server = await scriptedServer(authReply());
      await clientFor(server, { soapVersion }).verifySignedChallenge({ signedChallenge: 'AAAA' });
      const [{ headers, body }] = server.requests;
      assert.deepEqual([headers['content-type'], headers.soapaction], [type, soapaction]);
      assert.ok(body.includes(`"${NS[soapVersion ?? '1.2']}"`));
    });
  }

  for (const [responseCode, code, status] of [
    [1000, 'server_error', 502],
    [1001, 'server_error', 502],
    [5601, 'server_error', 502],
    [5700, 'rejected', 401],
    [-1, 'rejected', 401],
  ]) {
    it(`rejects response code ${responseCode} as ${code}, in a fault or in a reply`, async () => {
      const details = { code: responseCode, reason: 12, id: '0099' };
      for (const body of [fault({ details }), authReply({ details })]) {
        const error = await rejection(verifyAgainst(body));
        assert.ok(error instanceof AuthMinderError);
        assert.deepEqual(
          [
            error.code,
            error.status,
            error.statusCode,
            error.responseCode,
            error.reasonCode,
            error.transactionID,
          ],
          [code, status, status, responseCode, 12, '0099'],
        );
      }
    });
  }

  it('reuses one connection', async () => {
    const server = await scriptedServer(authReply());
    const client = clientFor(server);
    for (const signedChallenge of ['one', 'two', 'three']) {
      await client.verifySignedChallenge({ signedChallenge });
    }
    assert.equal(new Set(server.requests.map(({ socket }) => socket)).size, 1);
  });

  it("rejects with the signal's reason, and sends nothing if it has already fired", async () => {
    const controller = new AbortController();
    const server = await scriptedServer(() => controller.abort(new Error('enough')));
    const client = clientFor(server);
    await assert.rejects(client.getChallenge({ signal: controller.signal }), /enough/);
    await assert.rejects(client.getChallenge({ signal: controller.signal }), /enough/);
    assert.equal(server.requests.length, 1);
  });

  it('logs in against the development server', async () => {
    const server = await developmentServer();
    assert.equal((await clientLogin(clientFor(server), server)).userName, 'alice');
  });
});
