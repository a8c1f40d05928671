import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { gzipSync } from 'node:zlib';
import { buildSync } from 'esbuild';
import express from 'express';
import { MemoryState, roaming } from 'passport-arcotid';
import { ArcotIDError, download, forget, hasArcotID, login, sign } from 'passport-arcotid/browser';
import { ArcotClient, arcotClientScript } from 'passport-arcotid/testing';
import { startApp, verifications } from '../support/app.mjs';
import { describeInChromium } from '../support/chromium.mjs';
import { alice, deadEndpoint, developmentServer, rejection } from '../support/servers.mjs';
import { withoutOrganization } from './device.mjs';

const entry = fileURLToPath(import.meta.resolve('passport-arcotid/browser'));
const user = { ...alice, questions: { 'Pet?': 'rex' }, otps: { oath: ['123456'] } };

/** A client that sees only the storage it is set to, the strictest reading of the vendor's. */
function strictClient() {
  const wallets = { HD: new ArcotClient(), MEMORY: new ArcotClient() };
  let current = wallets.HD;
  return {
    wallets,
    SetAttribute: (name, storage) => void (current = wallets[storage]),
    isArcotIDAvailable: (...args) => current.isArcotIDAvailable(...args),
    SignChallengeEx: (...args) => current.SignChallengeEx(...args),
    ImportArcotID: (arcotID, storage) => wallets[storage].ImportArcotID(arcotID, 'HD'),
    RemoveArcotID: (userName, storage, ...org) =>
      wallets[storage].RemoveArcotID(userName, 'HD', ...org),
    GetErrorCode: () => current.GetErrorCode(),
  };
}

async function start({ storage = 'HD', users = [user], options, route } = {}) {
  const requests = [];
  const app = await startApp({
    server: await developmentServer({ users }),
    middleware: [express.json(), (req, res, next) => next(void requests.push(req))],
    options: { sharedState: new MemoryState(), ...options },
    route: { session: false, ...route },
    routes(app, passport, strategy) {
      app.post('/arcotid', roaming({ strategy, otp: 'oath' }));
      app.post('/status/:code', (req, res) => res.sendStatus(Number(req.params.code)));
      app.get('/', (req, res) => res.send('<!doctype html><title>Page</title><body>'));
      app.get('/arcotid.js', (req, res) => res.type('js').send(readFileSync(entry)));
    },
  });
  const client = strictClient();
  for (const each of storage ? users : []) client.ImportArcotID(app.server.arcotID(each), storage);
  const at = (path, more) => ({ url: app.url + path, ...alice, client, ...more });
  return { ...app, client, requests, at };
}

describe('login, from the browser entry,', () => {
  for (const storage of ['HD', 'MEMORY']) {
    it(`finds an ArcotID in ${storage}, and posts the extra headers but not the password`, async () => {
      const { at, requests } = await start({ storage });
      const result = await login(at('/login', { headers: { 'X-CSRF-Token': 'token' } }));
      assert.equal(result.user.userName, 'alice');
      assert.deepEqual(
        requests.map((req) => [req.get('X-CSRF-Token'), Object.keys(req.body)]),
        [
          ['token', ['userName']],
          ['token', ['userName', 'signedChallenge']],
        ],
      );
    });
  }

  it("signs with the ArcotID of the challenge's organization, into the field that is named", async () => {
    const { at } = await start({
      users: [user, { ...user, orgName: 'ACME' }],
      options: { orgName: 'ACME', signedChallengeField: 'proof' },
    });
    assert.equal(
      (await login(at('/login', { signedChallengeField: 'proof' }))).user.orgName,
      'ACME',
    );
  });

  it('signs with an ArcotID that names no organization, if the challenge is for the default one', async () => {
    for (const [orgName, expected] of [
      ['DEFAULTORG', 'alice'],
      ['ACME', 'no_arcotid'],
    ]) {
      const owner = { ...user, orgName };
      const { at, client, server } = await start({
        storage: null,
        users: [owner],
        options: { orgName },
      });
      client.ImportArcotID(withoutOrganization(server.arcotID(owner)), 'HD');
      const result = await login(at('/login')).then(
        ({ user }) => user.userName,
        ({ code }) => code,
      );
      assert.equal(result, expected);
    }
  });

  it("prefers the default organization's ArcotID to a namesake's, if no option names one", async () => {
    const namesake = { ...user, orgName: 'ACME' };
    for (const users of [
      [user, namesake],
      [namesake, user],
    ]) {
      const { at } = await start({ users });
      assert.equal((await login(at('/login'))).user.orgName, 'DEFAULTORG');
    }
  });

  it('says no_arcotid or no_client without a request', async () => {
    const { at, requests } = await start({ storage: null });
    assert.ok((await rejection(login(at('/login')))) instanceof ArcotIDError);
    await assert.rejects(login(at('/login')), { code: 'no_arcotid' });
    await assert.rejects(login(at('/login', { client: undefined })), { code: 'no_client' });
    await assert.rejects(download(at('/arcotid', { client: undefined, otp: '123456' })), {
      code: 'no_client',
    });
    assert.equal(requests.length, 0);
  });

  it('says rejected after one attempt', async () => {
    const { at, server } = await start();
    await assert.rejects(login(at('/login', { password: 'wrong' })), {
      code: 'rejected',
      status: 401,
    });
    assert.equal(verifications(server), 1);
  });

  it('says unavailable for an outage at either request, and for no connection', async () => {
    const { at, server } = await start();
    for (const operation of ['GetArcotIDChallenge', 'VerifyArcotIDSignedChallenge']) {
      server.misbehave({ operation, fault: { responseCode: 1000 } });
      await assert.rejects(login(at('/login')), { code: 'unavailable', status: 502 });
    }
    await assert.rejects(login(at('', { url: (await deadEndpoint()).endpoint })), {
      code: 'unavailable',
      status: undefined,
    });
  });

  it('takes neither a failureRedirect nor a route without a challenge for a login', async () => {
    const { at } = await start({ route: { failureRedirect: '/' } });
    await assert.rejects(login(at('/login', { password: 'wrong' })), { code: 'bad_response' });
    for (const status of [200, 401, 403, 429]) {
      await assert.rejects(login(at(`/status/${status}`)), { code: 'bad_response', status });
    }
  });

  it("ends with the signal's reason", async () => {
    const { at, server } = await start();
    server.misbehave({ delay: 5000 });
    await assert.rejects(login(at('/login', { signal: AbortSignal.timeout(50) })), {
      name: 'TimeoutError',
    });
    assert.equal(verifications(server), 0);
  });

  it("passes on the client's own error code", async () => {
    const { at } = await start();
    assert.throws(() => sign(at('', { challenge: '!' })), { code: 'client_error', clientCode: 17 });
  });
});

describe('download', () => {
  const held = ({ wallets }) =>
    Object.keys(wallets).filter((storage) => wallets[storage].isArcotIDAvailable('alice'));
  const reply = (answer) => async (questions) => questions.map(({ id }) => ({ id, answer }));

  it('runs the questions, and keeps the ArcotID until the browser closes', async () => {
    const { at, client } = await start({ storage: null });
    await assert.rejects(download(at('/arcotid', { answers: reply('tom') })), { code: 'rejected' });
    assert.deepEqual(await download(at('/arcotid', { answers: reply('rex') })), {
      userName: 'alice',
      orgName: 'DEFAULTORG',
    });
    assert.deepEqual(held(client), ['MEMORY']);
  });

  for (const [stale, remember, kept] of [
    ['HD', false, 'MEMORY'],
    ['MEMORY', true, 'HD'],
  ]) {
    it(`replaces a stale ArcotID in ${stale} with one in ${kept}, which can be forgotten`, async () => {
      const { at, client, server } = await start({ storage: stale });
      await server.resetPassword(alice);
      await download(at('/arcotid', { otp: '123456', remember }));
      assert.deepEqual(held(client), [kept]);
      assert.ok(await login(at('/login')));
      assert.deepEqual([forget(at('')), hasArcotID(at('')), forget(at(''))], [true, false, false]);
    });
  }

  it('keeps the old ArcotID when the new one cannot be saved', async () => {
    const { at, client } = await start();
    client.ImportArcotID = () => false;
    await assert.rejects(download(at('/arcotid', { otp: '123456' })), { code: 'client_error' });
    assert.deepEqual(held(client), ['HD']);
  });
});

describe('the browser entry', () => {
  it('bundles for a browser from itself alone, to under 3,600 bytes minified and gzipped', () => {
    const { outputFiles, metafile } = buildSync({
      entryPoints: [entry],
      bundle: true,
      minify: true,
      format: 'esm',
      write: false,
      metafile: true,
    });
    assert.equal(Object.keys(metafile.inputs).length, 1);
    assert.ok(gzipSync(outputFiles[0].contents).length < 3600);
  });
});

describeInChromium('the browser entry, as a plain module script,', (openPage) => {
  it('starts the global ArcotClient once its script is there, and not before', async () => {
    const { url } = await start();
    const page = await openPage();
    await page.goto(url);
    const attempt = () =>
      page.evaluate(async (alice) => {
        const { download, login } = await import('/arcotid.js');
        try {
          await download({ url: '/arcotid', userName: 'alice', otp: '123456' });
          return (await login({ url: '/login', ...alice })).user.userName;
        } catch (error) {
          return error.code;
        }
      }, alice);

    assert.equal(await attempt(), 'no_client');
    await page.addScriptTag({
      content: 'function ArcotClient() { this.write = () => missingScript(); }',
    });
    assert.equal(await attempt(), 'no_client');
    await page.addScriptTag({ path: arcotClientScript() });
    assert.equal(await attempt(), 'alice');
  });
});
