// For development only: runs app.mts with the development server, and with a users table in memory.
import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import type { AddressInfo } from 'node:net';
import express from 'express';
import session from 'express-session';
import { arcotClientScript, startAuthMinder } from 'passport-arcotid/testing';
import { createRoutes } from './app.mjs';
import type { Customer, Users } from './users.mjs';

const OLD_PASSWORD = 'old password';
const ARCOTID_PASSWORD = 'correct horse';

const rows: Customer[] = [
  { id: 1, login: 'anne', isFrozen: false, arcotIDName: null },
  { id: 2, login: 'bert', isFrozen: false, arcotIDName: 'bert' },
];
const users: Users = {
  byId: async (id) => rows.find((row) => row.id === id),
  byLogin: async (login) => rows.find((row) => row.login === login.toLowerCase()),
  hasPassword: async (_customer, password) => password === OLD_PASSWORD,
  async retirePassword(id, arcotIDName) {
    for (const row of rows) if (row.id === id) row.arcotIDName = arcotIDName;
  },
};

const { endpoint } = await startAuthMinder({
  users: [
    { userName: 'anne', password: null },
    { userName: 'bert', password: ARCOTID_PASSWORD, questions: { 'Your first pet?': 'Rex' } },
  ],
});

const sentStatements = new Set<string>();
const routes = createRoutes({
  endpoint,
  orgName: 'DEFAULTORG',
  client: arcotClientScript(),
  users,
  sendOtp: (_req, { userName, otp }) => console.log(`Code for ${userName}: ${otp}`),
  statements: {
    send: (customer, id) => sentStatements.add(`${customer.id}/${id}`),
    wasSent: (customer, id) => sentStatements.has(`${customer.id}/${id}`),
  },
});

const app = express();
app.use(session({ secret: randomUUID(), resave: false, saveUninitialized: false }), routes);
const server = app.listen(Number(process.env.PORT ?? 3000), '127.0.0.1');
await once(server, 'listening');

console.log(`anne has not moved yet. Her password is "${OLD_PASSWORD}".`);
console.log(`bert has an ArcotID. His password is "${ARCOTID_PASSWORD}", and his pet is Rex.`);
console.log('Codes are printed here. The page /statements/1 asks for a confirmation.');
console.log(`Open http://localhost:${(server.address() as AddressInfo).port}`);
