import { MAX_CHALLENGE_BYTES } from '../../challenges/layout';
import { type ArcotID, readArcotID } from '../formats/arcotid';
import { fromBase64, type Sha1, toBase64 } from '../formats/bytes';
import { sign } from '../formats/sign';
import type { ArcotIDStorage, Storage } from './storage';

/** What differs between Node and a page. */
interface Platform {
  sha1: Sha1;
  storage: ArcotIDStorage;
  hasElement(id: string): boolean;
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
  #selected: Storage = 'HD';
  #error: keyof typeof ERRORS = 0;

  constructor(platform: Platform) {
    this.#platform = platform;
  }

  /** False where the vendor's client would leave the page to download Java. */
  write(elementId: string): boolean {
    if (this.prefClientTypes[0] !== 'Javascript' || !this.#platform.hasElement(elementId)) {
      return false;
    }
    this.#platform.storage.start();
    return true;
  }

  /** Works although it returns false, like the vendor's. */
  SetAttribute(name: string, value: string): boolean {
    if (name === 'StorageType') this.#selected = value === 'MEMORY' ? 'MEMORY' : 'HD';
    return false;
  }

  isArcotIDAvailable(userName: string, orgName?: string): boolean {
    return this.#visible().some((stored) => isOf(stored, userName, orgName, 'toLowerCase'));
  }

  /** A wrong password signs without error: only the server can tell. */
  SignChallengeEx(
    challenge: string,
    userName: string,
    _cardName: string,
    password: string,
    orgName?: string,
  ): string | null {
    const arcotID = open(this.#find(userName, orgName) ?? '');
    if (!arcotID) return this.#end(3, null);
    const bytes = attempt(() => fromBase64(challenge));
    if (!bytes?.length || bytes.length > MAX_CHALLENGE_BYTES) return this.#end(17, null);

    const signed = attempt(() => sign(arcotID, password, bytes, this.#platform.sha1));
    return this.#end(signed ? 0 : 6, signed ?? null);
  }

  // eslint-disable-next-line @typescript-eslint/no-unused-vars -- the ArcotID names its own user
  ImportArcotID(base64: string, storage: Storage, _userName?: string): boolean {
    this.SetAttribute('StorageType', storage);
    const arcotID = open(base64);
    if (!arcotID) return this.#end(6, false);

    const { userName, orgName } = arcotID;
    try {
      this.#platform.storage.put(storage, toBase64(fromBase64(base64)), (stored) =>
        isOf(stored, userName, orgName, 'toLowerCase'),
      );
      return this.#end(0, true);
    } catch {
      return this.#end(18, false);
    }
  }

  /** Takes one match only, and gives true for having found it. */
  RemoveArcotID(userName: string, storage: Storage, orgName?: string): boolean {
    this.SetAttribute('StorageType', storage);
    const found = this.#find(userName, orgName);
    if (!found) return this.#end(3, false);
    this.#platform.storage.remove(storage, found);
    return this.#end(0, true);
  }

  GetErrorCode(): number {
    return this.#error;
  }

  GetErrorMessage(): string {
    return ERRORS[this.#error];
  }

  #visible(): string[] {
    return this.#platform.storage.visible(this.#selected);
  }

  /** Unlike `isArcotIDAvailable`, this compares in upper case and takes `''` for no organization. */
  #find(userName: string, orgName?: string): string | undefined {
    return this.#visible().find((stored) =>
      isOf(stored, userName, orgName || undefined, 'toUpperCase'),
    );
  }

  #end<T>(error: keyof typeof ERRORS, result: T): T {
    this.#error = error;
    return result;
  }
}

function open(base64: string): ArcotID | undefined {
  return attempt(() => readArcotID(fromBase64(base64)));
}

function isOf(
  stored: string,
  userName: string,
  orgName: string | undefined,
  fold: 'toLowerCase' | 'toUpperCase',
): boolean {
  const arcotID = open(stored);
  return (
    arcotID?.userName[fold]() === userName[fold]() &&
    (orgName === undefined || arcotID.orgName?.[fold]() === orgName[fold]())
  );
}

function attempt<T>(work: () => T): T | undefined {
  try {
    return work();
  } catch {
    return undefined;
  }
}
