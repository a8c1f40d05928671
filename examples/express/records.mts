// What a real application keeps in its database. With REDIS_URL, redis.mts keeps it in Redis.
import type { User } from 'passport-arcotid';
import type { Records } from './types.mjs';

export function memoryRecords(): Records {
  const values = new Map<string, string>();
  return {
    get: async (key) => values.get(key),
    set: async (key, value) => values.set(key, value),
    add: async (key, value) => !values.has(key) && Boolean(values.set(key, value)),
  };
}

export const userKey = ({ userName, orgName }: User): string => JSON.stringify([orgName, userName]);
