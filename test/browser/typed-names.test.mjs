import assert from 'node:assert/strict';
import { forget, hasArcotID, sign } from 'passport-arcotid/browser';
import { ArcotClient } from 'passport-arcotid/testing';
import { developmentServer } from '../support/servers.mjs';

describe('the page', () => {
  it('finds, signs with and forgets an ArcotID under a name as it is typed', async () => {
    const user = { userName: 'jos\u00e9', password: 'pw' };
    const server = await developmentServer({ users: [user] });
    for (const userName of ['jos\u00e9 ', 'jose\u0301', ' JOSE\u0301']) {
      const client = new ArcotClient();
      client.ImportArcotID(server.arcotID(user), 'HD');
      assert.ok(sign({ client, userName, password: 'pw', challenge: 'AAAA' }));
      assert.deepEqual(
        [forget({ client, userName }), hasArcotID({ client, ...user })],
        [true, false],
      );
    }
  });
});
