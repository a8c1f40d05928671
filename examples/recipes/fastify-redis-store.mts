// A store for @fastify/session, which since 11.2 refuses one without `compareAndSet`.
import { callbackify } from 'node:util';
import type { SessionStore } from '@fastify/session';
import type { Session } from 'fastify';
import type { RedisClientType } from 'redis';

/** Redis runs a script in one step, so no logout can come between the comparison and the write. */
const WRITE = `
  local data, generation, seconds, expected = unpack(ARGV)
  if expected and redis.call('HGET', KEYS[1], 'generation') ~= expected then return 0 end
  redis.call('HSET', KEYS[1], 'data', data, 'generation', generation)
  return redis.call('EXPIRE', KEYS[1], seconds)`;

/** A login or a logout gives a session a new generation. */
type Stored = Session & { __fastifySessionMetadata?: { generation: string } };

/** It ends a session that has not been used for `idleSeconds`. */
export function redisSessionStore(redis: RedisClientType, idleSeconds = 30 * 60): SessionStore {
  const keyOf = (id: string): string => `fastify-session:${id}`;

  async function write(id: string, session: Stored, ...expected: string[]): Promise<void> {
    const generation = session.__fastifySessionMetadata?.generation ?? id;
    const values = [JSON.stringify(session), generation, String(idleSeconds), ...expected];
    if (await redis.eval(WRITE, { keys: [keyOf(id)], arguments: values })) return;
    throw Object.assign(new Error('The session has ended.'), { code: 'ENOENT' });
  }

  async function read(id: string): Promise<Session | null> {
    const key = keyOf(id);
    const [data] = await Promise.all([redis.hGet(key, 'data'), redis.expire(key, idleSeconds)]);
    return data ? JSON.parse(data) : null;
  }

  return {
    get: callbackify(read),
    set: callbackify((id: string, session: Session) => write(id, session)),
    compareAndSet: callbackify((id: string, expected: string, session: Session) =>
      write(id, session, expected),
    ),
    destroy: callbackify(async (id: string) => void (await redis.del(keyOf(id)))),
  };
}
