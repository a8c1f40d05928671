import { once } from 'node:events';
import * as http from 'node:http';
import * as https from 'node:https';
import type { AddressInfo } from 'node:net';
import { AUTHENTICATION, type Operation, OPERATIONS } from '../../authminder/messages/operations';
import { check, NAME, required, STRING } from '../../common/options';
import { fromBase64 } from '../formats/bytes';
import { sha1 } from '../formats/node-sha1';
import { sign } from '../formats/sign';
import type { Account } from './account';
import { authenticationHandlers } from './authentication';
import { Directory } from './directory';
import { createApplicationCheck } from './application-check';
import { issuanceHandlers } from './issuance';
import { serveRequest } from './listener';
import { type Misbehaviour, MisbehaviourQueue } from './misbehaviour';
import { type AuthMinderOptions, serverSettings } from './options';

/** `orgName` may be left out where only one user has that name. */
interface UserRef {
  userName: string;
  orgName?: string | undefined;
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
  /** Demands another `credential` of the application from now on, and voids its token. */
  changeApplicationPassword(credential: string): void;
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
  const calls = {} as Record<Operation, number>;
  for (const name of Object.keys(OPERATIONS) as Operation[]) calls[name] = 0;
  const misbehaviours = new MisbehaviourQueue();
  const parts = {
    checkApplication: createApplicationCheck(settings.credentials),
    misbehaviours,
    handlers: {
      ...authenticationHandlers(directory, settings),
      ...issuanceHandlers(directory, settings),
    },
    count: (name: Operation) => (calls[name] += 1),
    log: settings.log,
    additionalOutput: settings.additionalOutput,
  };
  function arcotIDOf(user: UserRef): NonNullable<Account['arcotID']> {
    const { arcotID } = directory.lookUp(user);
    if (!arcotID) throw new TypeError(`${user.userName} has no ArcotID yet.`);
    return arcotID;
  }

  const listener: http.RequestListener = (req, res) => void serveRequest(req, res, parts);
  const server = settings.tls
    ? https.createServer(settings.tls, listener)
    : http.createServer(listener);
  await once(server.listen(settings.port, '127.0.0.1'), 'listening');
  const { port } = server.address() as AddressInfo;

  return {
    endpoint: `${settings.tls ? 'https' : 'http'}://127.0.0.1:${port}${AUTHENTICATION.path}`,
    calls,
    misbehave: (how) => misbehaviours.add(how),
    behave: () => misbehaviours.clear(),
    arcotID: (user) => arcotIDOf(user).text,

    // eslint-disable-next-line @typescript-eslint/require-await -- so that a mistake rejects
    async sign({ password, challenge, ...user }) {
      check('password', password, required(STRING));
      check('challenge', challenge, required(NAME));
      return sign(arcotIDOf(user).arcotID, password, fromBase64(challenge), sha1);
    },

    async resetPassword({ password, ...user }) {
      check('password', password, required(NAME));
      const account = directory.lookUp(user);
      account.setArcotID(await directory.newKeys(account, password), password);
      account.liftLocks();
    },

    changeApplicationPassword(credential) {
      check('credential', credential, required(NAME));
      if (!settings.credentials) throw new TypeError('This server has no "credentials".');
      parts.checkApplication = createApplicationCheck({ ...settings.credentials, credential });
    },

    close: () =>
      new Promise((resolve) => {
        server.close(() => resolve());
        server.closeAllConnections();
      }),
  };
}
