// Keeps the events of refused logins that claim very long names, and prints the heap's growth in MB.
import express from 'express';
import { sessions, startApp } from '../support/app.mjs';
import { collect } from '../support/events.mjs';

const app = await startApp({ middleware: [express.json({ limit: '2mb' }), sessions()] });
const events = collect('login');
const heap = () => (globalThis.gc(), process.memoryUsage().heapUsed / 1e6);

const before = heap();
for (let count = 0; count < 60; count++) {
  const body = { signedChallenge: 7, userName: `${count}`.padEnd(1e6, 'x') };
  await app.browser().post('/login').send(body).expect(400);
}
const lengths = new Set(events.map(({ claimedUserName }) => claimedUserName.length));
console.log(
  JSON.stringify({ growth: heap() - before, count: events.length, lengths: [...lengths] }),
);
process.exit();
