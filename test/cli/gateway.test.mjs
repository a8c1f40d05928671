import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { certificates, PEM_FORMS } from '../support/certificates.mjs';
import { temporaryFile } from '../support/cleanup.mjs';
import { describeWithNginx, startNginx } from '../support/nginx.mjs';
import { httpAnswer, startProxy } from '../support/proxies.mjs';
import { long } from '../support/sample.mjs';
import { deadEndpoint, developmentServer } from '../support/servers.mjs';
import { check, cli } from './cli.mjs';

describeWithNginx('passport-arcotid check, through nginx,', () => {
  let pki;
  before(() => (pki = certificates()));
  const behind = async (settings) => startNginx(await developmentServer(), settings);
  const files = (contents) =>
    Object.entries(contents).flatMap(([flag, content]) => [`--${flag}`, temporaryFile(content)]);

  long(it)(
    'quotes the page for a missing or a distrusted client certificate, and names the cure',
    async () => {
      const gateway = await behind({ tls: pki.server, clientCa: pki.ca });
      const why = async (more) => (await check(gateway, files({ ca: pki.ca, ...more }))).why;
      assert.match(await why(), /No required SSL certificate was sent.*--cert and --key/);
      assert.match(await why(pki.stranger), /SSL certificate error.*does not trust/);
      assert.equal(await why(pki.client), undefined);
    },
  );

  it('quotes the page for plain HTTP to the TLS port, and names the cure', async () => {
    const { endpoint } = await behind({ tls: pki.server });
    assert.match(
      (await check({ endpoint: endpoint.replace('https', 'http') })).why,
      /plain HTTP request was sent to HTTPS port.*try https/,
    );
  });

  it('shows what a gateway asks for, and takes headers from a file or the environment', async () => {
    const basic = await behind({ basic: 'portal:{PLAIN}S3CRET' });
    const keyed = await behind({ location: 'if ($http_x_key != "S3CRET") { return 403; }' });
    assert.match((await check(basic)).why, /WWW-Authenticate: Basic realm="Staff only".*"headers"/);
    const refused = await check(keyed, [], { AUTHMINDER_HEADERS: '{"X-Key":"S3CRET-wrong"}' });
    assert.match(refused.why, /403 Forbidden.*"headers".*--headers/);
    assert.doesNotMatch(refused.stdout, /S3CRET/);

    const headers = JSON.stringify({ Authorization: `Basic ${btoa('portal:S3CRET')}` });
    assert.ok((await check(basic, files({ headers }))).ok);
    assert.ok((await check(keyed, [], { AUTHMINDER_HEADERS: '{"X-Key":"S3CRET"}' })).ok);
  });

  long(it)(
    "shows the certificate's issuer and names for a wrong CA or a missing intermediate",
    async () => {
      const wrong = await check(
        await behind({ tls: pki.server }),
        files({ ca: pki.stranger.cert }),
      );
      assert.match(wrong.why, /CN=server.*127\.0\.0\.1.*issued by "CN=Test CA"/);
      assert.doesNotMatch(wrong.why, /Try it here with --ca/);

      const gateway = await behind({ tls: pki.belowIntermediate });
      assert.match(
        (await check(gateway, files({ ca: pki.ca }))).why,
        /issued by "CN=Test intermediate".*intermediate/,
      );
      assert.ok((await check(gateway, files({ ca: pki.ca + pki.intermediate }))).ok);
      const { cert, key } = pki.belowIntermediate;
      const whole = await behind({ tls: { cert: cert + pki.intermediate, key } });
      assert.ok((await check(whole, files({ ca: pki.ca }))).ok);
    },
  );

  long(it)('shows the form of a whole URL for a host and port, and warns of ?wsdl', async () => {
    const { code, stderr } = await cli(['check', 'localhost:9744']);
    assert.equal(code, 2);
    assert.match(stderr, /https:\/\/HOST:9744\/services\/WebFortAuthSvc/);
    const { endpoint } = await behind({});
    assert.match((await cli(['check', `${endpoint}?wsdl`])).stdout, /^Warning: .*\?wsdl/m);
    assert.doesNotMatch((await cli(['check', endpoint])).stdout, /Warning/);
  });

  it('offers a proxy, runs every step through it, and names its refusal', async () => {
    assert.match((await check(await deadEndpoint())).why, /--proxy/);
    const gateway = await behind({ tls: pki.server });
    const proxy = await startProxy();
    assert.ok((await check(gateway, [...files({ ca: pki.ca }), '--proxy', proxy.url])).ok);
    assert.equal(proxy.tunnels.length, 6);
    assert.match((await check(gateway, ['--proxy', proxy.url])).why, /^TLS: .*not trusted/);

    const { url } = await startProxy(() => httpAnswer(407));
    const refused = await check(gateway, [], {
      AUTHMINDER_PROXY: url.replace('//', '//a:S3CRET@'),
    });
    assert.match(refused.why, /^connection: .*proxy .*407/);
    assert.doesNotMatch(refused.stdout, /S3CRET/);
  });

  long(it)('takes certificates in the forms that the option takes', async () => {
    const gateway = await behind({ tls: pki.server, clientCa: pki.ca });
    for (const [form, write] of Object.entries(PEM_FORMS)) {
      const given = { ca: write(pki.ca), cert: write(pki.client.cert), key: write(pki.client.key) };
      assert.ok((await check(gateway, files(given))).ok, form);
    }
    const { code, stderr } = await cli(['check', gateway.endpoint, ...files({ ca: pki.p7b })]);
    assert.deepEqual([code, /openssl pkcs7/.test(stderr)], [2, true]);
  });
});

describe('passport-arcotid', () => {
  it('check names the flags for an old server, which work', async () => {
    const { ca, sha1 } = certificates();
    const old = { minVersion: 'TLSv1', maxVersion: 'TLSv1', ciphers: 'DEFAULT@SECLEVEL=0' };
    const server = await developmentServer({ tls: { ...sha1, ...old } });
    const trust = ['--ca', temporaryFile(ca)];
    const [, flags] = /Try it here with (.*)\.$/.exec((await check(server, trust)).why);
    assert.ok((await check(server, [...trust, ...flags.split(' ')])).ok);
  });

  it('prints its version', async () => {
    const { version } = JSON.parse(readFileSync(new URL('../../package.json', import.meta.url)));
    assert.deepEqual(await cli(['--version']), { code: 0, stdout: `${version}\n`, stderr: '' });
  });
});
