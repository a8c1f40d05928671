import { MAX_CHALLENGE_BYTES } from '../../challenges/layout';
import { type ArcotID, readArcotID } from '../formats/arcotid';
import { fromBase64, type Sha1, toBase64 } from '../formats/bytes';
import { sign } from '../formats/sign';

export type Storage = 'HD' | 'MEMORY';

/** What differs between Node and a page. A wallet is a list of ArcotIDs in base64. */
interface Platform {
  sha1: Sha1;
  hasElement(id: string): boolean;
  load(storage: Storage): string[];
  /** Throws if the wallet was not kept. */
  save(storage: Storage, wallet: string[]): void;
}

/** The codes are the vendor's. */
const ERRORS = {
  0: '',
  3: 'There is no such ArcotID.',
  6: 'That is not an ArcotID.',
  17: 'That is not a challenge.',
  18: 'The ArcotID could not be saved.',
};

/** FOR DEVELOPMENT ONLY. The methods of the vendor's `ArcotClient`, known quirks included. */
export class StandIn {
  prefClientTypes: string[] = [];
  readonly #platform: Platform;
  #visible: Storage[] = ['HD'];
  #error: keyof typeof ERRORS = 0;

  constructor(platform: Platform) {
    this.#platform = platform;
  }

  /** False where the vendor's client would leave the page to download Java. */
  write(elementId: string): boolean {
    return this.prefClientTypes[0] === 'Javascript' && this.#platform.hasElement(elementId);
  }

  /** Works although it returns false, like the vendor's. */
  SetAttribute(name: string, value: string): boolean {
    if (name === 'StorageType') this.#visible = value === 'MEMORY' ? ['MEMORY', 'HD'] : ['HD'];
    return false;
  }

  isArcotIDAvailable(userName: string, orgName?: string): boolean {
    return this.#find(userName, orgName) !== undefined;
  }

  /** A wrong password signs without error: only the server can tell. */
  SignChallengeEx(
    challenge: string,
    userName: string,
    _cardName: string,
    password: string,
    orgName?: string,
  ): string | null {
    const arcotID = this.#find(userName, orgName);
    if (!arcotID) return this.#end(3, null);
    const bytes = attempt(() => fromBase64(challenge));
    if (!bytes?.length || bytes.length > MAX_CHALLENGE_BYTES) return this.#end(17, null);

    const signed = attempt(() => sign(arcotID, password, bytes, this.#platform.sha1));
    return this.#end(signed ? 0 : 6, signed ?? null);
  }

  // eslint-disable-next-line @typescript-eslint/no-unused-vars -- the ArcotID names its own user
  ImportArcotID(base64: string, storage: Storage, _userName?: string): boolean {
    const arcotID = open(base64);
    if (!arcotID) return this.#end(6, false);

    const others = this.#without(storage, arcotID.userName, arcotID.orgName);
    if (storage === 'MEMORY') this.SetAttribute('StorageType', storage);
    return this.#save(storage, [...others, toBase64(fromBase64(base64))]);
  }

  RemoveArcotID(userName: string, storage: Storage, orgName?: string): boolean {
    const others = this.#without(storage, userName, orgName);
    if (others.length === this.#platform.load(storage).length) return this.#end(3, false);
    return this.#save(storage, others);
  }

  GetErrorCode(): number {
    return this.#error;
  }

  GetErrorMessage(): string {
    return ERRORS[this.#error];
  }

  #find(userName: string, orgName?: string): ArcotID | undefined {
    return this.#visible
      .flatMap((storage) => this.#platform.load(storage).map(open))
      .find((arcotID) => isOf(arcotID, userName, orgName));
  }

  #without(storage: Storage, userName: string, orgName?: string): string[] {
    return this.#platform.load(storage).filter((stored) => !isOf(open(stored), userName, orgName));
  }

  #save(storage: Storage, wallet: string[]): boolean {
    try {
      this.#platform.save(storage, wallet);
      return this.#end(0, true);
    } catch {
      return this.#end(18, false);
    }
  }

  #end<T>(error: keyof typeof ERRORS, result: T): T {
    this.#error = error;
    return result;
  }
}

function open(base64: string): ArcotID | undefined {
  return attempt(() => readArcotID(fromBase64(base64)));
}

function isOf(arcotID: ArcotID | undefined, userName: string, orgName?: string): boolean {
  return (
    arcotID?.userName.toLowerCase() === userName.toLowerCase() &&
    (orgName === undefined || arcotID.orgName?.toLowerCase() === orgName.toLowerCase())
  );
}

function attempt<T>(work: () => T): T | undefined {
  try {
    return work();
  } catch {
    return undefined;
  }
}
