import { ArcotIDError, clientError } from './errors';
import { canWriteCookies, canWriteLocalStorage } from './site-data';

/** `HD` is localStorage. `MEMORY` is a cookie that ends with the browser. */
export type Storage = 'HD' | 'MEMORY';

/** The methods of the vendor's `ArcotClient` that we use. */
export interface ArcotClientLike {
  SetAttribute(name: string, value: string): unknown;
  isArcotIDAvailable(userName: string, orgName?: string): boolean;
  SignChallengeEx(
    challenge: string,
    userName: string,
    cardName: string,
    password: string,
    orgName?: string,
  ): string | null;
  ImportArcotID(base64: string, storage: Storage, userName: string): boolean;
  RemoveArcotID(userName: string, storage: Storage, orgName?: string): boolean;
  GetErrorCode(): number;
}

declare const ArcotClient:
  | (new () => ArcotClientLike & { prefClientTypes: string[]; write(id: string): boolean })
  | undefined;
declare const ArcotSHA1: unknown;

const HOLDER = 'arcotid-client';

let started: ArcotClientLike | undefined;

/** Runs `work` with the given client or the page's, and lets none of the client's exceptions out. */
export function withClient<T>(
  { client }: { client?: ArcotClientLike | undefined },
  work: (client: ArcotClientLike) => T,
): T {
  try {
    return work(client ?? started ?? start());
  } catch (error) {
    throw error instanceof ArcotIDError ? error : clientError();
  }
}

/**
 * A client that starts while localStorage refuses a write uses cookies alone. It then sees nothing
 * in localStorage, and may remove one user's ArcotID when asked for another's.
 */
export function usesCookiesOnly(client: ArcotClientLike): boolean {
  // `started` is only ever a client that began with a working localStorage.
  return client !== started && !canWriteLocalStorage();
}

function start(): ArcotClientLike {
  if (typeof ArcotClient !== 'function') throw new ArcotIDError('no_client');
  if (!canWriteCookies()) throw clientError('no_cookies');

  let client;
  try {
    // The client wants an element to write into. It goes in the head, as the body may not exist yet.
    if (!document.getElementById(HOLDER)) {
      document.head.append(Object.assign(document.createElement('div'), { id: HOLDER }));
    }
    client = new ArcotClient();
    // This must be set directly. setAttribute('clientType', …) is ignored, and write() would then take
    // the browser to a page that offers Java.
    client.prefClientTypes = ['Javascript'];
    if (!client.write(HOLDER)) client = undefined;
  } catch {
    // The first of the vendor's three scripts is there, and the second is not.
    client = undefined;
  }
  if (!client) throw new ArcotIDError('no_client');
  // Without sha1.js the vendor's client starts, and fails later. The stand-in needs no such script. We
  // tell the two apart by the lower-case `setAttribute`, which only the vendor's client has.
  if ('setAttribute' in client && typeof ArcotSHA1 === 'undefined') {
    throw new ArcotIDError('no_client', undefined, undefined, 'no_sha1');
  }
  // A client that has settled for cookies is not kept, since localStorage may have room next time.
  if (canWriteLocalStorage()) started = client;
  return client;
}
