import assert from 'node:assert/strict';
import { certificateRequest, certificates, PEM_FORMS } from '../support/certificates.mjs';
import { temporaryFile } from '../support/cleanup.mjs';
import { startNode } from '../support/process.mjs';
import { developmentServer } from '../support/servers.mjs';
import { check, cli } from './cli.mjs';

describe('passport-arcotid check, at the issuance service,', () => {
  const issuanceIn = ({ stdout }) => JSON.parse(stdout).issuance;

  it('reads for the organization that it is given, and changes nothing', async () => {
    const server = await developmentServer();
    const { code, stdout } = await cli(['check', server.endpoint, '--org', 'acme']);
    assert.equal(code, 0);
    assert.match(stdout, /^info +issuance .*"ACME"/m);
    assert.deepEqual(
      Object.keys(server.calls).filter((name) => /Credential|Configuration/.test(name)),
      ['FetchQnAConfiguration'],
    );
  });

  it('reports a failure there, and still exits with 0', async () => {
    const server = await developmentServer();
    const unknown = await check(server, ['--org', 'NOWHERE']);
    server.misbehave({ operation: 'FetchQnAConfiguration', drop: true, times: Infinity });
    for (const report of [unknown, await check(server)]) {
      assert.deepEqual([report.ok, issuanceIn(report).result], [true, 'failed']);
      assert.match(issuanceIn(report).advice, /Logins do not need/);
    }
  });
});

describe('passport-arcotid serve, with a certificate and a key,', () => {
  it('lets TLS be rehearsed with check', async () => {
    const { ca, server } = certificates();
    const files = ['--cert', temporaryFile(server.cert), '--key', temporaryFile(server.key)];
    const args = ['dist/cli/main.js', 'serve', '--port', '0', ...files];
    const [endpoint] = (await startNode(args, /https:\S+(?=\n)/)).match;
    assert.match((await check({ endpoint })).why, /^TLS: .*not trusted/);
    assert.ok((await check({ endpoint }, ['--ca', temporaryFile(ca)])).ok);
  });
});

describe('a mistake on the command line', () => {
  const check = ['check', 'https://127.0.0.1:1/'];
  async function complaint(args) {
    const { code, stderr } = await cli(args);
    assert.equal(code, 2);
    return stderr.replace(/^.*?: /, '').trim();
  }

  for (const [args, text] of [
    [
      [...check, '--cacert', 'x'],
      'Unknown option --cacert. Did you mean --ca? --help lists the options.',
    ],
    [[...check, '--password=S3CRET'], 'Unknown option --password. --help lists the options.'],
    [[...check, '--ca', '--json'], '--ca needs a value.'],
    [[...check, '--json=yes'], '--json takes no value.'],
    [['serve', '--cert', 'x'], '--cert and --key must be given together.'],
    [['serve', '9744'], 'It takes only options. --help lists them.'],
  ]) {
    it(`is told in our words: ${text}`, async () => assert.equal(await complaint(args), text));
  }

  it('such as a certificate request for --ca is named', async () => {
    const request = certificateRequest();
    for (const content of [request, PEM_FORMS['they are DER'](request)]) {
      assert.match(
        await complaint([...check, '--ca', temporaryFile(content)]),
        /certificate request/,
      );
    }
  });
});
