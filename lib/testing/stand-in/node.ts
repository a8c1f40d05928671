import { sha1 } from '../formats/node-sha1';
import { type KeyValueStore, ArcotIDStorage } from './storage';
import { StandIn } from './stand-in';

/** For its name and value together, in Chromium and Firefox. */
const LONGEST_COOKIE = 4096;

/** FOR DEVELOPMENT ONLY. A stand-in for the vendor's browser client. Each instance is one device. */
export class ArcotClient extends StandIn {
  constructor() {
    const storage = new ArcotIDStorage(inMemory(Infinity), inMemory(LONGEST_COOKIE));
    super({ sha1, storage, hasElement: () => true });
  }
}

function inMemory(longest: number): KeyValueStore {
  const values = new Map<string, string>();
  return {
    read: (key) => values.get(key) ?? '',
    write(key, value) {
      if (key.length + value.length <= longest) values.set(key, value);
    },
  };
}
