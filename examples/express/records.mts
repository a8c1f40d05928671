// What a real application keeps in its database. With REDIS_URL, redis.mts keeps it in Redis.
import type { User } from 'passport-arcotid';
import type { Records } from './types.mjs';

export function memoryRecords(): Records {
  const entries = new Map<string, { value: string; expiresAt: number }>();
  const lists = new Map<string, string[]>();
  function read(key: string): string | undefined {
    const entry = entries.get(key);
    return entry && entry.expiresAt > Date.now() ? entry.value : undefined;
  }
  function write(key: string, value: string, seconds = Infinity): string | undefined {
    const earlier = read(key);
    entries.set(key, { value, expiresAt: Date.now() + seconds * 1000 });
    return earlier;
  }
  return {
    get: async (key) => read(key),
    set: async (key, value, seconds) => write(key, value, seconds),
    async add(key, value) {
      if (read(key) !== undefined) return false;
      write(key, value);
      return true;
    },
    prepend: async (key, value) => void lists.set(key, [value, ...(lists.get(key) ?? [])]),
    list: async (key, count) => lists.get(key)?.slice(0, count) ?? [],
  };
}

/** Who someone is. The package's `userKey` would not do for that, since it is the same for similar names. */
export const identityOf = ({ userName, orgName }: User): string =>
  JSON.stringify([orgName, userName]);
