import assert from 'node:assert/strict';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { buildSync } from 'esbuild';
import express from 'express';
import { Passport } from 'passport';
import { ArcotClient, arcotClientScript } from 'passport-arcotid/testing';
import { createApp } from '../examples/frameworks/express.mjs';
import { serve, sessions } from './support/app.mjs';
import { describeInChromium } from './support/chromium.mjs';
import { root } from './support/process.mjs';
import { alice, developmentServer } from './support/servers.mjs';

const read = (file) => readFileSync(join(root, file), 'utf8');
const codeIn = (file) => [...read(file).matchAll(/```js\n(.*?)```/gs)].map(([, code]) => code);
const PAGES = ['README.md', 'CONTRIBUTING.md', 'SECURITY.md', 'examples/express/README.md'].concat(
  readdirSync(join(root, 'docs'))
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name}`),
);

/** Runs a snippet as a module, with the variables that it takes for granted. */
async function runSnippet(code, given) {
  const imports = /^import .*$/gm;
  const resolved = code
    .match(imports)
    .join('\n')
    .replace(/'(.+)'/g, (_, name) => `'${import.meta.resolve(name)}'`);
  const source = `${resolved}\nexport default async ({ ${Object.keys(given)} }) => {\n${code.replace(imports, '')}\n}`;
  return (await import(`data:text/javascript,${encodeURIComponent(source)}`)).default(given);
}

/** The README's server code, with only what the README says comes before it. */
async function readmeApp() {
  const server = await developmentServer();
  const [app, passport] = [express().use(express.json(), sessions()), new Passport()];
  passport.serializeUser((user, done) => done(null, user));
  await runSnippet(codeIn('README.md')[0].replace(/https:[^']+/, server.endpoint), {
    app,
    passport,
  });
  return { app, server, ...(await serve(app)) };
}

describe('the manual', () => {
  it("logs in with the README's server code", async () => {
    const { server, browser: newBrowser } = await readmeApp();
    const [browser, device] = [newBrowser(), new ArcotClient()];
    device.ImportArcotID(server.arcotID(alice), 'HD');
    const { challenge } = (await browser.post('/login')).body;
    const signedChallenge = device.SignChallengeEx(challenge, 'alice', '', alice.password);
    await browser
      .post('/login')
      .send({ signedChallenge })
      .expect(200, { userName: 'alice', orgName: 'DEFAULTORG' });
  });

  it('passes the test that it shows', async () => {
    const given = {
      createApp: (options) => createApp({ ...options, secret: 'test' }).set('env', 'test'),
    };
    await assert.doesNotReject(runSnippet(codeIn('docs/testing.md')[0], given));
  });

  it('quotes the tested examples word for word', () => {
    const squeeze = (code) => code.replace(/,(?=\s*[)}\]])|\s/g, '');
    const quotes = PAGES.flatMap((page) => [
      ...read(page).matchAll(/<!-- from (\S+) -->\s+```\w+\n(.*?)```/gs),
    ]);
    assert.ok(quotes.length >= 7);
    for (const [, file, code] of quotes) {
      assert.ok(squeeze(read(file)).includes(squeeze(code)), file);
    }
  });

  it('has no broken link', () => {
    const anchors = (file) =>
      read(file)
        .match(/(?<=^#+ ).*/gm)
        .map((title) =>
          title
            .toLowerCase()
            .replace(/[^\w -]/g, '')
            .replaceAll(' ', '-'),
        );
    for (const page of PAGES) {
      for (const [link, path, anchor] of read(page).matchAll(
        /\]\((?!https:)([^)#]*)#?([^)]*)\)/g,
      )) {
        const target = path ? join(dirname(page), path) : page;
        assert.ok(
          existsSync(join(root, target)) && (!anchor || anchors(target).includes(anchor)),
          `${page}: ${link}`,
        );
      }
    }
  });
});

describeInChromium("the README's page code", (openPage) => {
  it('logs in, through a bundler, against its server code', async () => {
    const { app, server, url } = await readmeApp();
    app.get('/', (req, res) => res.send('<!doctype html><body>'));
    const contents = `${codeIn('README.md')[1]}\ndocument.body.append(user.userName, ' of ', user.orgName);`;
    const define = { userName: '"alice"', password: JSON.stringify(alice.password) };
    const { outputFiles } = buildSync({
      stdin: { contents, resolveDir: root },
      define,
      bundle: true,
      format: 'esm',
      write: false,
    });

    const page = await openPage();
    await page.goto(url);
    await page.addScriptTag({ path: arcotClientScript() });
    assert.ok(
      await page.evaluate(
        (arcotID) => new globalThis.ArcotClient().ImportArcotID(arcotID, 'HD'),
        server.arcotID(alice),
      ),
    );
    await page.addScriptTag({ type: 'module', content: outputFiles[0].text });
    await page.getByText('alice of DEFAULTORG').waitFor();
  });
});
