// The build bundles this file into a classic script that defines the global `ArcotClient`.
import { sha1 } from '@noble/hashes/legacy.js';
import { type KeyValueStore, ArcotIDStorage } from './storage';
import { StandIn } from './stand-in';

const YEAR = 365 * 86_400;

const local: KeyValueStore = {
  read: (key) => localStorage.getItem(key) ?? '',
  write: (key, value) => (value ? localStorage.setItem(key, value) : localStorage.removeItem(key)),
};

const cookies: KeyValueStore = {
  read(key) {
    const cookie = document.cookie.split('; ').find((pair) => pair.startsWith(`${key}=`));
    return cookie?.slice(key.length + 1) ?? '';
  },
  write(key, value, lasting) {
    const lifetime = value ? (lasting ? `; Max-Age=${YEAR}` : '') : '; Max-Age=0';
    document.cookie = `${key}=${value}; Path=/; SameSite=Strict${lifetime}`;
  },
};

class ArcotClient extends StandIn {
  constructor() {
    const storage = new ArcotIDStorage(local, cookies);
    super({ sha1, storage, hasElement: (id) => document.getElementById(id) !== null });
  }
}

Object.assign(globalThis, { ArcotClient });
console.warn('This ArcotClient is a stand-in from passport-arcotid, for development only.');
