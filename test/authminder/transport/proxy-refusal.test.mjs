import assert from 'node:assert/strict';
import { certificates } from '../../support/certificates.mjs';
import { runNode } from '../../support/process.mjs';
import { httpAnswer, startProxy } from '../../support/proxies.mjs';
import { alice, clientFor, developmentServer } from '../../support/servers.mjs';

const answer = { signedChallenge: 'AAAA' };

describe('a proxy that refuses the tunnel', () => {
  for (const scheme of ['https', 'http']) {
    for (const status of [503, 407]) {
      it(`with ${status} is named, and a verification over ${scheme} goes to the next endpoint`, async () => {
        const { ca, server: tls } = certificates();
        const server = await developmentServer(scheme === 'https' && { tls });
        const { agent } = await startProxy((port) => port === 1 && httpAnswer(status));
        const [barred, options] = [`${scheme}://127.0.0.1:1/`, { agent, tls: { ca } }];
        await assert.rejects(
          clientFor({ endpoint: barred }, options).verifySignedChallenge(answer),
          { code: 'unavailable', message: new RegExp(`proxy .*HTTP ${status}`) },
        );

        const { challenge } = await clientFor(server, options).getChallenge();
        const signedChallenge = await server.sign({ ...alice, challenge });
        const client = clientFor({ endpoint: [barred, server.endpoint] }, options);
        assert.equal((await client.verifySignedChallenge({ signedChallenge })).userName, 'alice');
      });
    }
  }

  it('is named under global-agent too', async () => {
    const { url } = await startProxy(() => httpAnswer(407));
    const program = `require('global-agent').bootstrap();
      new (require('passport-arcotid').AuthMinderClient)({ endpoint: 'https://127.0.0.1:1/' })
        .getChallenge().catch(({ message }) => console.log(message))`;
    const { stdout } = await runNode(['-e', program], { env: { GLOBAL_AGENT_HTTP_PROXY: url } });
    assert.match(stdout, /proxy .*HTTP 407/);
  });
});
