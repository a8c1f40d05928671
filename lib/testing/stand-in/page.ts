// The build bundles this file into a classic script that defines the global `ArcotClient`.
import { sha1 } from '@noble/hashes/legacy.js';
import { StandIn, type Storage } from './stand-in';

/** In localStorage and as a cookie: base64 ArcotIDs joined by dots. The name gives the version. */
const KEY = 'arcot.development.wallet.v1';

function read(storage: Storage): string {
  if (storage === 'HD') return localStorage.getItem(KEY) ?? '';
  const cookie = document.cookie.split('; ').find((pair) => pair.startsWith(`${KEY}=`));
  return cookie?.slice(KEY.length + 1) ?? '';
}

function load(storage: Storage): string[] {
  try {
    return read(storage).split('.').filter(Boolean);
  } catch {
    // The browser blocks storage for this site.
    return [];
  }
}

function save(storage: Storage, wallet: string[]): void {
  const value = wallet.join('.');
  if (storage === 'MEMORY') {
    document.cookie = `${KEY}=${value}; Path=/; SameSite=Strict${value ? '' : '; Max-Age=0'}`;
  } else if (value) localStorage.setItem(KEY, value);
  else localStorage.removeItem(KEY);
  // A cookie that is too large is dropped in silence.
  if (read(storage) !== value) throw new Error('The wallet was not kept.');
}

class ArcotClient extends StandIn {
  constructor() {
    super({ sha1, load, save, hasElement: (id) => document.getElementById(id) !== null });
  }
}

Object.assign(globalThis, { ArcotClient });
console.warn('This ArcotClient is a stand-in from passport-arcotid, for development only.');
