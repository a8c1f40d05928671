// A child process that makes both SOAP calls of a login, with one of three clients.
import assert from 'node:assert/strict';
import { randomUUID } from 'node:crypto';
import { Agent } from 'node:http';
import { AuthMinderClient } from 'passport-arcotid';
import { AUTHENTICATION } from '../dist/authminder/messages/operations.js';
import { loadSoap } from '../dist/authminder/soap/engine.js';
import { vectors } from '../test/support/vectors.mjs';
import { measure, post } from './measure.mjs';
import { offer } from './processes.mjs';
import { stockSoap } from './stock-soap.mjs';

const first = { clientTxnId: randomUUID() };
const second = { ...first, orgName: 'DEFAULTORG', signedChallenge: vectors[1].signedChallenge };

const loginWith = (client) => async () => {
  assert.ok((await client.getChallenge(first)).challenge);
  assert.equal((await client.verifySignedChallenge(second)).userName, 'alice');
};

const CLIENTS = {
  ours: (endpoint) => loginWith(new AuthMinderClient({ endpoint })),
  stock: async (endpoint) => loginWith(await stockSoap(endpoint)),

  /** Our requests, written once beforehand, and replies that are not parsed. */
  async floor(endpoint) {
    const soap = await loadSoap(AUTHENTICATION, '1.2');
    const target = {
      host: '127.0.0.1',
      port: new URL(endpoint).port,
      agent: new Agent({ keepAlive: true }),
    };
    const messages = [
      soap.write('GetArcotIDChallenge', first),
      soap.write('VerifyArcotIDSignedChallenge', second),
    ];
    return async () => {
      for (const { headers, body } of messages) assert.ok((await post(target, headers, body)).text);
    };
  },
};

let login;
offer({
  start: async (name, endpoint) => void (login = await CLIENTS[name](endpoint)),
  measure: (count, atOnce) => measure(login, count, atOnce),
});
