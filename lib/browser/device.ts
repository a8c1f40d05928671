// The ArcotIDs on this device. The client's results are not believed: each effect is checked.
import { type ArcotClientLike, type Storage, usesCookiesOnly, withClient } from './client';
import { ArcotIDError, checkPassword, clientError } from './errors';
import { hasLocalStorageEntries, canWriteCookies, canWriteLocalStorage } from './site-data';
import { removeNote } from './trouble-note';

export interface ClientOptions {
  /** A client that is ready for use. Default: the vendor's global `ArcotClient`, started for you. */
  client?: ArcotClientLike | undefined;
}

export interface DeviceOptions extends ClientOptions {
  userName: string;
  /** Without it, a user of the default organization comes before a namesake. */
  orgName?: string | undefined;
}

export interface SignOptions extends DeviceOptions {
  challenge: string;
  password: string;
}

/** Where an ArcotID is, and the names under which the client finds it. `orgName` may be left out. */
type Found = [storage: Storage, userName: string, orgName?: string];

/** The cookie is searched first: if both storages have a copy, the cookie's is the newer. */
const BOTH: Storage[] = ['MEMORY', 'HD'];
/** About how many characters an ArcotID takes. */
const ARCOTID_LENGTH = 2000;

/** Two of the vendor's error codes. */
const NO_ARCOTID = 3;
const BAD_CHALLENGE = 17;

/** Looks in both storages, and leaves the client set to the one that has it. */
export function hasArcotID(options: DeviceOptions): boolean {
  return Boolean(withUser(options, (client) => find(client, options)));
}

/** Whether the user's ArcotID is in localStorage, where it outlasts the browser's closing. */
export function isRemembered(options: DeviceOptions): boolean {
  return withUser(options, (client) => find(client, options))?.[0] === 'HD';
}

/** The signed challenge, for a form to post. A wrong password signs too: only the server can tell. */
export function sign(options: SignOptions): string {
  const { challenge, password } = options;
  checkPassword(password);
  return withUser(options, (client) => {
    const found = find(client, options);
    if (!found) throw new ArcotIDError('no_arcotid');
    // The vendor's client signs even a malformed challenge, so we check it ourselves.
    if (!challenge || !/^[\w+/]{2,170}=*$/.test(challenge)) {
      throw clientError(undefined, BAD_CHALLENGE);
    }
    const [, userName, ...orgName] = found;
    if (typeof addEventListener === 'function') addEventListener('pageshow', reloadIfRestored);
    const signed = client.SignChallengeEx(challenge, userName, '', password, ...orgName);
    if (signed) return signed;
    const code = client.GetErrorCode();
    throw new ArcotIDError(code === NO_ARCOTID ? 'no_arcotid' : 'client_error', undefined, code);
  });
}

/**
 * The vendor's client leaves the private key in a page that has signed. The Back button can bring
 * that page back as it was, even after a logout, so it must then load afresh.
 */
function reloadIfRestored({ persisted }: PageTransitionEvent): void {
  if (persisted) location.reload();
}

/** Removes all of the user's ArcotIDs, or throws. False if there was none to remove. */
export function forget(options: DeviceOptions): boolean {
  return withUser(options, (client) => {
    const removed = remove(client, options, BOTH);
    removeNote(options.userName);
    if (usesCookiesOnly(client) && hasLocalStorageEntries()) throw clientError('no_local_storage');
    return removed;
  });
}

/** Throws if it is already clear that the browser would not store an ArcotID. */
export function checkCanStore(options: ClientOptions, remember: boolean | undefined): void {
  withClient(options, () => {
    if (!(remember ? canWriteLocalStorage(ARCOTID_LENGTH) : canWriteCookies())) {
      throw clientError(remember ? 'no_local_storage' : 'no_cookies');
    }
  });
}

/** Imports an ArcotID. Only when that has worked does it remove an old copy in the other storage. */
export function storeArcotID(
  options: DeviceOptions,
  arcotID: string,
  remember: boolean | undefined,
): void {
  const { userName } = options;
  const [storage, other] = (remember ? ['HD', 'MEMORY'] : BOTH) as [Storage, Storage];
  checkCanStore(options, remember);
  withClient(options, (client) => {
    client.SetAttribute('StorageType', storage);
    const imported = client.ImportArcotID(arcotID, storage, userName);
    const code = client.GetErrorCode();
    // An ArcotID need not name its organization.
    const found =
      imported && (find(client, options, [storage]) ?? find(client, { userName }, [storage]));
    if (!found || !signsWith(client, found, arcotID)) {
      throw clientError('not_stored', code);
    }
    removeNote(userName);
    if (!usesCookiesOnly(client)) remove(client, options, [other]);
  });
}

/**
 * Whether the client now signs with this ArcotID, and not with an older one of the same user. We have
 * it sign a dummy challenge, and look at the certificate in the result.
 */
function signsWith(
  client: ArcotClientLike,
  [, userName, ...orgName]: Found,
  arcotID: string,
): boolean {
  const signed = client.SignChallengeEx('AAAA', userName, '', 'probe', ...orgName);
  // The pattern is the base64 of the usual first bytes. With another layout we cannot tell, and accept.
  if (!signed || !/^MII...IBADCC/.test(signed)) return Boolean(signed);
  // The certificate's content starts at byte 11, and its first 200 bytes hold its serial number.
  return atob(arcotID).includes(atob(signed.replaceAll('_', '+')).slice(11, 211));
}

function withUser<T>(options: DeviceOptions, work: (client: ArcotClientLike) => T): T {
  if (typeof options.userName !== 'string') throw new TypeError('"userName" is required.');
  return withClient(options, work);
}

function find(
  client: ArcotClientLike,
  { userName, orgName }: DeviceOptions,
  storages = BOTH,
): Found | undefined {
  // The client reads an organization's name as Latin-1, and a server may have written UTF-8.
  const misread = (text: string): string => String.fromCharCode(...new TextEncoder().encode(text));
  const spellings: [string?][] = orgName?.trim()
    ? [
        [orgName],
        [misread(orgName)],
        [misread(orgName.toLowerCase())],
        [misread(orgName.toUpperCase())],
      ]
    : [['DEFAULTORG'], []];

  // A phone's keyboard adds a space, and an accent can be typed in two ways.
  for (const name of [userName, ...['NFC', 'NFD'].map((form) => userName.trim().normalize(form))]) {
    for (const spelling of spellings) {
      for (const storage of storages) {
        // This works although it returns false.
        client.SetAttribute('StorageType', storage);
        if (client.isArcotIDAvailable(name, ...spelling)) return [storage, name, ...spelling];
      }
    }
  }
  return undefined;
}

/** The client takes one match at a time, and may report one that it has missed as removed. */
function remove(client: ArcotClientLike, options: DeviceOptions, storages: Storage[]): boolean {
  let round = 0;
  for (; find(client, options, storages); round++) {
    if (round > 50) throw clientError('not_removed');
    for (const storage of storages) {
      const [, userName, ...orgName] = find(client, options, [storage]) ?? [];
      if (userName) client.RemoveArcotID(userName, storage, ...orgName);
    }
  }
  return round > 0;
}
