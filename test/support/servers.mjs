import { once } from 'node:events';
import { createServer, request } from 'node:http';
import { text } from 'node:stream/consumers';
import { AuthMinderClient } from 'passport-arcotid';
import { startAuthMinder } from 'passport-arcotid/testing';
import { closing, listen } from './cleanup.mjs';
import { authReply, challengeReply } from './replies.mjs';

export const alice = { userName: 'alice', password: 'correct horse' };
export const bob = { userName: 'bob', orgName: 'ACME', password: 'pässwörd-密' };

export const developmentServer = async (options) =>
  closing(await startAuthMinder({ users: [alice, bob], ...options }));

export const clientFor = ({ endpoint }, options) =>
  closing(new AuthMinderClient({ endpoint, ...options }));

/** Both calls of a login, without Passport. */
export async function clientLogin(client, server, user = alice, request = {}) {
  const { challenge } = await client.getChallenge();
  const signedChallenge = await server.sign({ ...user, challenge });
  return client.verifySignedChallenge({ orgName: user.orgName, signedChallenge, ...request });
}

/**
 * An HTTP server that records requests. `script` is a body, `{ status, headers, body }`, or a
 * function of the request and the response that gives either, or answers by itself.
 */
export async function scriptedServer(script, port) {
  const requests = [];
  const server = createServer(async (req, res) => {
    const body = await text(req).catch(() => undefined);
    if (body === undefined) return;
    const operation = /urn:(\w+)/.exec(req.headers.soapaction ?? req.headers['content-type'])?.[1];
    const request = { operation, body, url: req.url, headers: req.headers, socket: req.socket };
    requests.push(request);

    const result = typeof script === 'function' ? await script(request, res) : script;
    if (result === undefined) return;
    const reply = typeof result === 'string' || Buffer.isBuffer(result) ? { body: result } : result;
    request.reply = reply.body;
    res.writeHead(reply.status ?? 200, {
      'Content-Type': 'application/soap+xml',
      ...reply.headers,
    });
    res.end(reply.body);
  });
  const endpoint = `http://127.0.0.1:${await listen(server, port)}/services/WebFortAuthSvc`;
  return { endpoint, requests, server };
}

/** A script that gives a fixed challenge, and the same verdict on every verification. */
export const always =
  (verdict = authReply(), challenge = undefined) =>
  ({ operation }) =>
    operation === 'GetArcotIDChallenge' ? challengeReply(challenge) : verdict;

/** A script that passes the request on. */
export const forwardTo =
  ({ endpoint }) =>
  async ({ body, url, headers }) => {
    const { 'content-type': type, soapaction } = headers;
    // Not fetch, which costs several times the CPU.
    const sent = request(/Issuance/.test(url) ? new URL(url, endpoint) : endpoint, {
      method: 'POST',
      headers: { 'content-type': type, ...(soapaction && { soapaction }) },
    });
    const [response] = await once(sent.end(body), 'response');
    return {
      status: response.statusCode,
      headers: { 'Content-Type': response.headers['content-type'] },
      body: await text(response),
    };
  };

/** The result of one verification against a script. */
export const verifyAgainst = async (script) =>
  clientFor(await scriptedServer(script)).verifySignedChallenge({ signedChallenge: 'AAAA' });

/** A server that listens on that port, or nothing if the port is taken. It keeps no process alive. */
function occupy(port) {
  const server = createServer().listen(port, '127.0.0.1').unref();
  return once(server, 'listening').then(
    () => server,
    () => undefined,
  );
}

/**
 * Free ports, below those that the system hands out. A process owns a block while it listens on the
 * block's first port, so no other worker or run on this machine gets the same ones.
 */
async function* freePorts() {
  for (let block = 20_000; block < 32_000; block += 100) {
    if (!(await occupy(block))) continue;
    for (let port = block + 1; port < block + 100; port++) {
      const probe = await occupy(port);
      if (!probe) continue;
      await new Promise((resolve) => probe.close(resolve));
      yield port;
    }
  }
  throw new Error('No port from 20000 to 32000 is free.');
}

const ports = freePorts();

/** An endpoint on a port that nothing listens on, and that no other test will take. */
export async function deadEndpoint() {
  const { value: port } = await ports.next();
  return { port, endpoint: `http://127.0.0.1:${port}/services/WebFortAuthSvc` };
}

/** The error that a promise rejects with. */
export async function rejection(promise) {
  const outcome = await promise.then(
    (value) => ({ value }),
    (error) => ({ error }),
  );
  if ('value' in outcome) {
    throw new Error(`Expected a rejection, got ${JSON.stringify(outcome.value)}`);
  }
  return outcome.error;
}
