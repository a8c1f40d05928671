// Each of our own checks alone, on a connection whose agent has accepted the server.
import assert from 'node:assert/strict';
import { Agent } from 'node:https';
import { connect } from 'node:tls';
import { certificates, issue, LOOPBACK } from '../../../support/certificates.mjs';
import { clientFor, developmentServer } from '../../../support/servers.mjs';

/** Ignores our options, and hands its socket over only when the handshake is done. */
const agentTrusting = (ca) =>
  Object.assign(new Agent(), {
    createConnection({ host, port }, done) {
      const socket = connect({ host, port, ca }, () => done(null, socket));
    },
  });

async function assertVerdicts(serverTls, agentCa, cases) {
  const server = await developmentServer({ tls: serverTls });
  for (const [tls, refusal] of cases) {
    const before = server.calls.GetArcotIDChallenge;
    const call = clientFor(server, { tls, agent: agentTrusting(agentCa) }).getChallenge();
    await (refusal ? assert.rejects(call, refusal) : call);
    assert.equal(server.calls.GetArcotIDChallenge - before, refusal ? 0 : 1);
  }
}

describe("on an agent's own connection, nothing is sent", () => {
  it('outside the TLS versions that `tls` allows', () => {
    const { ca, server } = certificates();
    return assertVerdicts({ ...server, minVersion: 'TLSv1.3' }, ca, [
      [{ ca, minVersion: 'TLSv1.3', maxVersion: 'TLSv1.3' }],
      [{ ca, maxVersion: 'TLSv1.2' }, { networkCode: 'UNSUPPORTED_PROTOCOL' }],
    ]);
  });

  it("if the application's checkServerIdentity throws", () => {
    const { ca, server } = certificates();
    const checkServerIdentity = () => assert.fail('Not the pinned key');
    return assertVerdicts(server, ca, [
      [{ ca }],
      [{ ca, checkServerIdentity }, /your "checkServerIdentity"/],
    ]);
  });

  it('if the root in tls.ca is not valid yet', () => {
    const root = issue('Root');
    const future = issue('Root', undefined, { keyOf: root, startsInDays: 1, days: 2 });
    return assertVerdicts(issue('server', root, { altNames: LOOPBACK }).pem, root.pem.cert, [
      [{ ca: root.pem.cert }],
      [{ ca: future.pem.cert }, /not yet valid/],
    ]);
  });

  it('if the server sends a root of its own, which is its own issuer', () => {
    const { ca, server, stranger } = certificates();
    const withRoot = { ...server, cert: server.cert + ca };
    return assertVerdicts(withRoot, ca, [[{ ca }], [{ ca: stranger.cert }, /not trusted/]]);
  });

  it('if the chain leaves tls.ca again after it has reached a CA there', () => {
    const root = issue('Root');
    const policy = issue('Policy', root, { cA: true });
    const issuing = issue('Issuing', policy, { cA: true });
    const { cert, key } = issue('server', issuing, { altNames: LOOPBACK }).pem;
    const pem = (...all) => all.map((each) => each.pem.cert).join('');
    return assertVerdicts({ key, cert: cert + pem(issuing, policy) }, pem(root), [
      [{ ca: pem(root) }],
      [{ ca: pem(root, issuing) }, /not trusted/],
    ]);
  });
});
