import assert from 'node:assert/strict';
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
      Object.keys(server.calls).filter(
        (name) => server.calls[name] > 0 && /Credential|Configuration/.test(name),
      ),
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
