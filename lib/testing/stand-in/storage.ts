// Where the stand-in keeps ArcotIDs, and how that goes wrong: all as with the vendor's client.

/** `HD` is localStorage. `MEMORY` is a cookie that ends with the browser. */
export type Storage = 'HD' | 'MEMORY';

/** localStorage, or cookies. Writing `''` removes the entry. */
export interface Place {
  read(key: string): string;
  write(key: string, value: string, lasting?: boolean): void;
}

/** Each entry is base64 ArcotIDs joined by dots. The name gives the version. */
const KEY = 'arcot.development.wallet.v1';
/** The cookie that stands in for localStorage, and later the entry that it is moved to. */
const STRAY = `${KEY}.stray`;
const PROBE = `${KEY}.probe`;

export class Shelves {
  #cookiesOnly = false;

  constructor(
    private readonly local: Place,
    private readonly cookies: Place,
  ) {}

  /** Settles for cookies if localStorage refuses a write now, and throws if cookies do. */
  start(): void {
    if (!takesWrite(this.cookies)) throw new Error('The browser keeps no cookies for this site.');
    this.#cookiesOnly = !takesWrite(this.local);
    const stray = this.cookies.read(STRAY);
    if (this.#cookiesOnly || !stray) return;
    this.local.write(STRAY, stray);
    this.cookies.write(STRAY, '');
  }

  /** What a client that is set to this storage can see. */
  visible(storage: Storage): string[] {
    if (this.#cookiesOnly) return entries(this.cookies, STRAY, KEY);
    return storage === 'HD' ? entries(this.local, STRAY, KEY) : entries(this.cookies, KEY);
  }

  /** A cookie holds one ArcotID, and is dropped in silence if that is too long. */
  put(storage: Storage, arcotID: string, isReplaced: (stored: string) => boolean): void {
    if (storage === 'MEMORY') this.cookies.write(KEY, arcotID);
    else if (this.#cookiesOnly) this.cookies.write(STRAY, arcotID, true);
    else {
      const others = entries(this.local, KEY).filter((stored) => !isReplaced(stored));
      this.local.write(KEY, [...others, arcotID].join('.'));
    }
  }

  /** Misses a stray entry. With cookies only, takes the storage's cookie whoever is in it. */
  remove(storage: Storage, arcotID: string): void {
    if (this.#cookiesOnly) {
      this.cookies.write(storage === 'HD' ? STRAY : KEY, '');
      return;
    }
    const place = storage === 'HD' ? this.local : this.cookies;
    place.write(
      KEY,
      entries(place, KEY)
        .filter((stored) => stored !== arcotID)
        .join('.'),
    );
  }
}

function entries(place: Place, ...keys: string[]): string[] {
  return keys.flatMap((key) => place.read(key).split('.')).filter(Boolean);
}

function takesWrite(place: Place): boolean {
  try {
    place.write(PROBE, '1');
    const kept = place.read(PROBE) === '1';
    place.write(PROBE, '');
    return kept;
  } catch {
    return false;
  }
}
