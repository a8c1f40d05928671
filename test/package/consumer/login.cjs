// A whole login, with the package's entries handed in by whoever loaded them.
const assert = require('node:assert/strict');
const { once } = require('node:events');
const express = require('express');
const { Passport } = require('passport');

module.exports = async function logIn(
  { helpDesk, MemoryState, Strategy },
  { ArcotClient, startAuthMinder },
  { login },
) {
  const user = { userName: 'alice', password: 'pw' };
  const authMinder = await startAuthMinder({ users: [user] });
  const strategy = new Strategy({
    endpoint: authMinder.endpoint,
    sharedState: new MemoryState(),
  });
  const authenticate = new Passport().use(strategy).authenticate('arcotid', { session: false });
  const server = express()
    .post('/', express.json(), authenticate, (req, res) => res.json(req.user))
    .listen(0, '127.0.0.1');
  await once(server, 'listening');

  try {
    const client = new ArcotClient();
    assert.ok(client.ImportArcotID(authMinder.arcotID(user), 'HD'));
    const { userName } = await login({
      url: `http://127.0.0.1:${server.address().port}`,
      client,
      ...user,
    });
    const status = await helpDesk({ strategy }).statusOf({ userName, orgName: 'DEFAULTORG' });
    assert.equal(status.arcotID, 'active');
    return `Logged in as ${userName}`;
  } finally {
    server.close().closeAllConnections();
    await Promise.all([authMinder.close(), strategy.client.close()]);
  }
};
