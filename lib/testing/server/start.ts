import { once } from 'node:events';
import * as http from 'node:http';
import * as https from 'node:https';
import type { AddressInfo } from 'node:net';
import { AUTHENTICATION, type Operation, OPERATIONS } from '../../authminder/messages/operations';
import { check, NAME, required, STRING } from '../../options';
import { fromBase64 } from '../formats/bytes';
import { sha1 } from '../formats/node-sha1';
import { sign } from '../formats/sign';
import { Directory } from './directory';
import { createGuard } from './guard';
import { createHandlers } from './handlers';
import { answer } from './listener';
import { type Misbehaviour, Mischief } from './mischief';
import { type AuthMinderOptions, serverSettings } from './options';

/** `orgName` may be left out where only one user has that name. */
interface UserRef {
  userName: string;
  orgName?: string;
}

/** FOR DEVELOPMENT ONLY. */
export interface AuthMinderServer {
  readonly endpoint: string;
  /** How many calls of each operation have arrived. */
  readonly calls: Readonly<Record<Operation, number>>;
  /** The user's current ArcotID, for a client to import. */
  arcotID(user: UserRef): string;
  /** What the user's browser would post. A wrong password signs too. */
  sign(request: UserRef & { password: string; challenge: string }): Promise<string>;
  /** Issues a new ArcotID, which makes the old one stale, and lifts the user's locks. */
  resetPassword(request: UserRef & { password: string }): Promise<void>;
  /** Spoils the next call, or as many as `times` says. Several are played in the order given. */
  misbehave(how: Misbehaviour): void;
  /** Cancels whatever misbehaviour is left. */
  behave(): void;
  close(): Promise<void>;
}

/** FOR DEVELOPMENT ONLY. A SOAP server on loopback that plays AuthMinder, with real keys. */
export async function startAuthMinder(options: AuthMinderOptions = {}): Promise<AuthMinderServer> {
  const settings = serverSettings(options);
  const directory = await Directory.create(settings);
  const calls = Object.fromEntries(Object.keys(OPERATIONS).map((name) => [name, 0])) as Record<
    Operation,
    number
  >;
  const mischief = new Mischief();
  const parts = {
    guard: createGuard(settings.credentials),
    mischief,
    handlers: createHandlers(directory, settings),
    calls,
  };

  const listener: http.RequestListener = (req, res) => void answer(req, res, parts);
  const server = settings.tls
    ? https.createServer(settings.tls, listener)
    : http.createServer(listener);
  await once(server.listen(settings.port, '127.0.0.1'), 'listening');
  const { port } = server.address() as AddressInfo;

  return {
    endpoint: `${settings.tls ? 'https' : 'http'}://127.0.0.1:${port}${AUTHENTICATION.path}`,
    calls,
    misbehave: (how) => mischief.add(how),
    behave: () => mischief.clear(),
    arcotID: (user) => directory.lookUp(user).arcotID,

    // eslint-disable-next-line @typescript-eslint/require-await -- so that a mistake rejects
    async sign({ password, challenge, ...user }) {
      check('password', password, required(STRING));
      check('challenge', challenge, required(NAME));
      return sign(directory.lookUp(user).keys.arcotID, password, fromBase64(challenge), sha1);
    },

    async resetPassword({ password, ...user }) {
      check('password', password, required(NAME));
      await directory.resetPassword(directory.lookUp(user), password);
    },

    close: () =>
      new Promise((resolve) => {
        server.close(() => resolve());
        server.closeAllConnections();
      }),
  };
}
