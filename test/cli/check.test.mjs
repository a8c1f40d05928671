import assert from 'node:assert/strict';
import { createServer } from 'node:net';
import { certificates } from '../support/certificates.mjs';
import { listen, temporaryFile } from '../support/cleanup.mjs';
import { challengeReply, fault } from '../support/replies.mjs';
import { everyFourthIt, long } from '../support/sample.mjs';
import { deadEndpoint, developmentServer, scriptedServer } from '../support/servers.mjs';
import { check, cli } from './cli.mjs';

// Each case starts a process.
const itInTable = everyFourthIt('check');

describe('passport-arcotid check', () => {
  it('prints each step with its time, and attempts no login', async () => {
    const { ca, server: tls } = certificates();
    const server = await developmentServer({ tls });
    const { code, stdout } = await cli([
      'check',
      server.endpoint,
      '--ca',
      temporaryFile(`\ufeff${ca}`),
    ]);
    assert.equal(code, 0);
    assert.deepEqual(stdout.match(/(?<=^ok +)\S.*?(?= +\d+ ms)/gm), [
      'connection',
      'TLS',
      'SOAP 1.2',
      'SOAP 1.1',
      'challenge',
    ]);
    assert.deepEqual(
      Object.keys(server.calls).filter((name) => server.calls[name]),
      ['GetArcotIDChallenge', 'FetchQnAConfiguration'],
    );
  });

  for (const [name, start, why] of [
    ['a closed port', deadEndpoint, /^connection: .*refused/],
    [
      'a wrong path',
      async () => ({ endpoint: `${(await developmentServer()).endpoint}x` }),
      /wrong path.*\/services\/WebFortAuthSvc/,
    ],
    [
      'an untrusted CA',
      () => developmentServer({ tls: certificates().server }),
      /^TLS: .*not trusted.*"tls\.ca".*--ca/,
    ],
    [
      'a silent server',
      async () => ({ endpoint: `https://127.0.0.1:${await listen(createServer())}/` }),
      /^TLS: No answer/,
    ],
    ['a web site', () => scriptedServer('<html>Welcome</html>'), /not a SOAP service/],
    [
      'a gateway with nothing behind it',
      () => scriptedServer({ status: 502, body: 'Bad gateway' }),
      /gateway/,
    ],
    [
      'a challenge that no client could sign',
      () => scriptedServer(challengeReply('<![CDATA[<>]]>')),
      /^challenge: .*not base64/,
    ],
    [
      'plain HTTP to a TLS port',
      async () => ({
        endpoint: (await developmentServer({ tls: certificates().server })).endpoint.replace(
          'https',
          'http',
        ),
      }),
      /try https/,
    ],
  ]) {
    itInTable(`explains ${name}`, async () => {
      const report = await check(await start(), ['--timeout', '1000']);
      assert.equal(report.ok, false);
      assert.match(report.why, why);
    });
  }

  for (const maxVersion of ['TLSv1.2', 'TLSv1.3']) {
    long(it, maxVersion === 'TLSv1.2')(
      `explains that a client certificate is wanted over ${maxVersion}, and takes one`,
      async () => {
        const { ca, server: tls, client, clientPfx } = certificates();
        const server = await developmentServer({
          tls: { ...tls, ca, requestCert: true, maxVersion },
        });
        const trust = ['--ca', temporaryFile(ca)];
        assert.match((await check(server, trust)).why, /client certificate.*--pfx/);
        assert.ok(
          (
            await check(server, [
              ...trust,
              '--cert',
              temporaryFile(client.cert),
              '--key',
              temporaryFile(client.key),
            ])
          ).ok,
        );
        assert.ok(
          (
            await check(server, [...trust, '--pfx', temporaryFile(clientPfx.pfx)], {
              AUTHMINDER_TLS_PASSPHRASE: clientPfx.passphrase,
            })
          ).ok,
        );
      },
    );
  }

  it('explains 1001, takes credentials from a file or the environment, and never prints them', async () => {
    const credentials = { userID: 'portal', credential: 'S3CRET' };
    const server = await developmentServer({ credentials });
    const refused = await check(server, [], {
      AUTHMINDER_USER_ID: 'other',
      AUTHMINDER_CREDENTIAL: 'S3CRET',
    });
    assert.equal(refused.results, 'ok skipped ok ok failed');
    assert.match(refused.why, /"credentials".*1001.*--credentials/);
    assert.doesNotMatch(refused.stdout, /S3CRET/);
    assert.ok(
      (await check(server, ['--credentials', temporaryFile(JSON.stringify(credentials))])).ok,
    );
    assert.ok(
      (await check(server, [], { AUTHMINDER_USER_ID: 'portal', AUTHMINDER_CREDENTIAL: 'S3CRET' }))
        .ok,
    );
  });

  it('fails for a server that only speaks SOAP 1.1, until told to use that', async () => {
    const server = await scriptedServer(({ headers }) =>
      headers.soapaction ? challengeReply() : fault({ version: '1.1', reason: 'VersionMismatch' }),
    );
    assert.match((await check(server)).why, /"soapVersion" to '1\.1'/);
    assert.equal(
      (await check(server, ['--soap-version', '1.1'])).results,
      'ok skipped failed ok ok',
    );
  });
});

describe('the command line', () => {
  it('gives help with exit code 0', async () => {
    for (const [args, text] of [
      [['--help'], /check <endpoint>.*serve/s],
      [['check', '-h'], /--json/],
      [['serve', '--help'], /--users/],
    ]) {
      const { code, stdout } = await cli(args);
      assert.equal(code, 0);
      assert.match(stdout, text);
    }
  });

  const endpoint = 'https://127.0.0.1:1/';
  for (const [args, text] of [
    [[], /Usage/],
    [['check'], /one endpoint/],
    [['check', 'not a URL'], /whole URL/],
    [['check', 'ftp://127.0.0.1/'], /"endpoint"/],
    [['check', endpoint, '--password=x'], /Unknown option/],
    [['check', endpoint, '--timeout', 'soon'], /"timeout"/],
    [['check', endpoint, '--ca', 'missing.pem'], /missing\.pem cannot be read \(ENOENT\)/],
    [['serve', '--port', ''], /"port"/],
  ]) {
    itInTable(`exits with 2 for "${args.join(' ')}"`, async () => {
      const { code, stdout, stderr } = await cli(args);
      assert.deepEqual([code, stdout], [2, '']);
      assert.match(stderr, text);
    });
  }
});
