import { ArcotIDError } from './errors';

/** `HD` is localStorage. `MEMORY` is a cookie that ends with the browser. */
type Storage = 'HD' | 'MEMORY';
const STORAGES: Storage[] = ['HD', 'MEMORY'];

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

export interface DeviceOptions {
  userName: string;
  orgName?: string;
  /** A client that is ready for use. Default: the vendor's global `ArcotClient`, started for you. */
  client?: ArcotClientLike;
}

interface SignOptions extends DeviceOptions {
  challenge: string;
  password: string;
}

declare const ArcotClient:
  | (new () => ArcotClientLike & { prefClientTypes: string[]; write(id: string): boolean })
  | undefined;

let started: ArcotClientLike | undefined;

/** Starts the vendor's client, once for the page. */
export function vendorClient(): ArcotClientLike {
  if (started) return started;
  if (typeof ArcotClient !== 'function') throw new ArcotIDError('no_client');

  const holder = Object.assign(document.createElement('div'), {
    id: 'arcotid-client',
    hidden: true,
  });
  document.body.append(holder);
  try {
    const client = new ArcotClient();
    // setAttribute('clientType', …) has no effect, and write() would then leave for a Java download.
    client.prefClientTypes = ['Javascript'];
    if (client.write(holder.id)) return (started = client);
  } catch {
    // The first of the vendor's three scripts is there, and another is not.
  }
  holder.remove();
  throw new ArcotIDError('no_client');
}

/** Looks in both storages, and leaves the client set to the one that has it. */
export function hasArcotID({ userName, orgName, client = vendorClient() }: DeviceOptions): boolean {
  return STORAGES.some((storage) => {
    select(client, storage);
    return client.isArcotIDAvailable(userName, ...given(orgName));
  });
}

/** The signed challenge, for a form to post. A wrong password signs too: only the server can tell. */
export function sign({
  challenge,
  userName,
  password,
  orgName,
  client = vendorClient(),
}: SignOptions): string {
  if (!hasArcotID({ userName, orgName, client })) throw new ArcotIDError('no_arcotid');
  const signedChallenge = client.SignChallengeEx(
    challenge,
    userName,
    '',
    password,
    ...given(orgName),
  );
  if (!signedChallenge) throw clientError(client);
  return signedChallenge;
}

/** Removes the user's ArcotID from both storages. False if there was none to remove. */
export function forget({ userName, orgName, client = vendorClient() }: DeviceOptions): boolean {
  return STORAGES.map((storage) => remove(client, storage, userName, orgName)).includes(true);
}

export function keep(
  client: ArcotClientLike,
  storage: Storage,
  arcotID: string,
  userName: string,
  orgName: string,
): void {
  select(client, storage);
  if (!client.ImportArcotID(arcotID, storage, userName)) throw clientError(client);
  // A stale copy in the other storage would still look available.
  remove(client, storage === 'HD' ? 'MEMORY' : 'HD', userName, orgName);
}

function remove(
  client: ArcotClientLike,
  storage: Storage,
  userName: string,
  orgName?: string,
): boolean {
  select(client, storage);
  return client.RemoveArcotID(userName, storage, ...given(orgName));
}

/** This works although it returns false. */
function select(client: ArcotClientLike, storage: Storage): void {
  client.SetAttribute('StorageType', storage);
}

/** The vendor's client needs an absent organization left out, not empty. */
function given(orgName: string | undefined): [string?] {
  return orgName ? [orgName] : [];
}

function clientError(client: ArcotClientLike): ArcotIDError {
  const code = client.GetErrorCode();
  return new ArcotIDError(code === 3 ? 'no_arcotid' : 'client_error', undefined, code);
}
