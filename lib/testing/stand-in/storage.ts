// Where the stand-in keeps ArcotIDs, and how that goes wrong: all as with the vendor's client.

/** `HD` is localStorage. `MEMORY` is a cookie that ends with the browser. */
export type Storage = 'HD' | 'MEMORY';

/** localStorage, or cookies. Writing `''` removes the entry. */
export interface KeyValueStore {
  read(key: string): string;
  write(key: string, value: string, lasting?: boolean): void;
}

/** Each entry is base64 ArcotIDs joined by dots. The name gives the version. */
const KEY = 'arcot.development.wallet.v1';
/** The cookie that stands in for localStorage, and later the entry that it is moved to. */
const FALLBACK = `${KEY}.stray`;
const PROBE = `${KEY}.probe`;

export class ArcotIDStorage {
  #cookiesOnly = false;

  constructor(
    private readonly local: KeyValueStore,
    private readonly cookies: KeyValueStore,
  ) {}

  /** Settles for cookies if localStorage refuses a write now, and throws if cookies do. */
  start(): void {
    if (!takesWrite(this.cookies)) throw new Error('The browser keeps no cookies for this site.');
    this.#cookiesOnly = !takesWrite(this.local);
    const fallback = this.cookies.read(FALLBACK);
    if (this.#cookiesOnly || !fallback) return;
    this.local.write(FALLBACK, fallback);
    this.cookies.write(FALLBACK, '');
  }

  /** What a client that is set to this storage can see. */
  visible(storage: Storage): string[] {
    if (this.#cookiesOnly) return entries(this.cookies, FALLBACK, KEY);
    return storage === 'HD' ? entries(this.local, FALLBACK, KEY) : entries(this.cookies, KEY);
  }

  /** A cookie holds one ArcotID, and is dropped in silence if that is too long. */
  put(storage: Storage, arcotID: string, isReplaced: (stored: string) => boolean): void {
    if (storage === 'MEMORY') this.cookies.write(KEY, arcotID);
    else if (this.#cookiesOnly) this.cookies.write(FALLBACK, arcotID, true);
    else {
      const others = entries(this.local, KEY).filter((stored) => !isReplaced(stored));
      this.local.write(KEY, [...others, arcotID].join('.'));
    }
  }

  /** Misses a fallback entry. With cookies only, takes the storage's cookie whoever is in it. */
  remove(storage: Storage, arcotID: string): void {
    if (this.#cookiesOnly) {
      this.cookies.write(storage === 'HD' ? FALLBACK : KEY, '');
      return;
    }
    const store = storage === 'HD' ? this.local : this.cookies;
    store.write(
      KEY,
      entries(store, KEY)
        .filter((stored) => stored !== arcotID)
        .join('.'),
    );
  }
}

function entries(store: KeyValueStore, ...keys: string[]): string[] {
  return keys.flatMap((key) => store.read(key).split('.')).filter(Boolean);
}

function takesWrite(store: KeyValueStore): boolean {
  try {
    store.write(PROBE, '1');
    const kept = store.read(PROBE) === '1';
    store.write(PROBE, '');
    return kept;
  } catch {
    return false;
  }
}
