import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import express from 'express';
import { MemoryState, roaming } from 'passport-arcotid';
import { DerReader } from '../../dist/challenges/der.js';
import { der, sequence } from '../../dist/testing/formats/der-writer.js';
import { sessions, startApp } from '../support/app.mjs';
import { developmentServer } from '../support/servers.mjs';

const entry = fileURLToPath(import.meta.resolve('passport-arcotid/browser'));

/** The same ArcotID with other attributes. `change` gets the present ones, and gives a list of DER. */
function withAttributes(arcotID, change) {
  const wallet = new DerReader(Buffer.from(arcotID, 'base64')).enter();
  const copy = (reader, tags) => tags.map((tag) => der(tag, reader.read(tag)));
  const start = copy(wallet, [0x02, 0x0c]);
  const card = wallet.enter().enter();
  const parts = copy(card, [0x02, 0x0c, 0xa0, 0xa2]);
  const attributes = der(0xa3, ...change(card.read(0xa3)));
  const whole = sequence(...start, sequence(sequence(...parts, attributes)));
  return Buffer.from(whole).toString('base64');
}

const attribute = (name, value) => sequence(der(0x16, Buffer.from(name)), der(0x04, value));

/** With one more attribute, which makes it too long for a cookie. */
export const padded = (arcotID) =>
  withAttributes(arcotID, (present) => [present, attribute('Pad', Buffer.alloc(2530, 65))]);

export const withoutOrganization = (arcotID) =>
  withAttributes(arcotID, () => [attribute('Note', Buffer.from('dev'))]);

/** In the page: takes all the room in localStorage, or gives it back. */
export function fillLocalStorage() {
  // Large writes are slow, so one of them takes nearly all of Chromium's 5 MiB.
  const used = Object.entries(localStorage).flat().join('').length;
  localStorage.filler ??= 'x'.repeat(5 * 2 ** 20 - used - 'filler'.length);
  for (let size = 64; size >= 1; size >>= 1) {
    try {
      localStorage.filler += 'x'.repeat(size);
    } catch {
      // Less may fit.
    }
  }
}
export const freeLocalStorage = () => localStorage.removeItem('filler');

/**
 * A bare page with these scripts, on an application whose routes take the organization from the
 * body. `call` runs a function of the browser entry there, and gives its result or its error.
 */
export async function startDevice(page, scripts, { users, routes, head = '' }) {
  const posts = [];
  const orgName = (req) => req.body.orgName ?? 'DEFAULTORG';
  const app = await startApp({
    server: await developmentServer({ users }),
    middleware: [
      express.json(),
      sessions(),
      (req, res, next) => next(void (req.method === 'POST' && posts.push(req))),
    ],
    options: { orgName, sharedState: new MemoryState() },
    routes(app, passport, strategy) {
      const tags = scripts.map((_, index) => `<script src="/script/${index}"></script>`).join('');
      app.get('/', (req, res) =>
        res.send(`<!doctype html><head>${tags}${head}</head><body><div id="holder">`),
      );
      app.get('/script/:index', (req, res) =>
        res.type('js').send(readFileSync(scripts[req.params.index])),
      );
      app.get('/arcotid.js', (req, res) => res.type('js').send(readFileSync(entry)));
      routes?.(app, strategy);
      app.post('/arcotid', roaming({ strategy }));
    },
  });
  await page.goto(app.url);

  const call = (name, options) =>
    page.evaluate(
      async ([name, { answer, ...options }]) => {
        const entry = await import('/arcotid.js');
        if (answer) options.answers = (questions) => questions.map(({ id }) => ({ id, answer }));
        try {
          return await entry[name](options);
        } catch (error) {
          return [error.name, error.code, error.reason].filter(Boolean).join(' ');
        }
      },
      [name, options],
    );
  const names = ({ userName, orgName }) => ({ userName, orgName });
  return {
    ...app,
    posts,
    call,
    has: (user) => call('hasArcotID', names(user)),
    forget: (user) => call('forget', names(user)),
    download: (user, remember) =>
      call('download', { url: '/arcotid', ...names(user), answer: 'rex', remember }),
    async logIn(user) {
      const result = await call('login', {
        url: '/login',
        ...names(user),
        password: user.password,
      });
      return result.user ? `${result.user.userName} of ${result.user.orgName}` : result;
    },
    /** Imports as the first release did: straight into a client that starts now. */
    plant: (arcotID, storage) =>
      page.evaluate(
        ([arcotID, storage]) => {
          const client = Object.assign(new globalThis.ArcotClient(), {
            prefClientTypes: ['Javascript'],
          });
          return client.write('holder') && client.ImportArcotID(arcotID, storage, 'any');
        },
        [arcotID, storage],
      ),
  };
}
