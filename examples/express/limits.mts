// Limits by address, and on one user's codes. With REDIS_URL, all instances count together.
import type { Request, RequestHandler } from 'express';
import { ipKeyGenerator } from 'express-rate-limit';
import { type User, userKey } from 'passport-arcotid';
import { type RateLimiterAbstract, RateLimiterMemory } from 'rate-limiter-flexible';
import type { Limit, Shared } from './types.mjs';

const limiterFor = ({ limiter }: Shared, limit: Limit): RateLimiterAbstract =>
  limiter?.(limit) ?? new RateLimiterMemory(limit);

/** An IPv6 address counts together with the rest of its network. */
const addressOf = (req: Request): string => ipKeyGenerator(req.ip ?? '');

/** A login takes two requests, and so does a download. */
export function limitByAddress(
  shared: Shared,
  { name, requests, minutes }: { name: string; requests: number; minutes: number },
): RequestHandler {
  const limit = { keyPrefix: `rate:${name}`, points: requests, duration: minutes * 60 };
  const limiter = limiterFor(shared, limit);
  return async (req, res, next) => {
    const { consumedPoints, msBeforeNext } = await limiter.penalty(addressOf(req));
    if (consumedPoints <= requests) return next();
    res.set('Retry-After', String(Math.ceil(msBeforeNext / 1000)));
    next(Object.assign(new Error('Too many requests'), { status: 429 }));
  };
}

/**
 * The day's limit is what stops a patient guesser. One address gets only half of those codes, so
 * that a stranger cannot use them all up. The login page's `codeHint` tells the customer of these.
 */
const CODES = [
  { keyPrefix: 'codes:hour', points: 5, duration: 3600 },
  { keyPrefix: 'codes:day', points: 10, duration: 86_400 },
  { keyPrefix: 'codes:address', points: 5, duration: 86_400, byAddress: true },
];
const PAUSE = { keyPrefix: 'codes:pause', points: 1, duration: 30 };

interface CodeLimits {
  /** Says whether a code may be made. It does not count the code, which may yet fail to be sent. */
  allow(req: Request, user: User): Promise<boolean>;
  countSent(req: Request, user: User): Promise<void>;
}

export function limitCodes(shared: Shared): CodeLimits {
  const pause = limiterFor(shared, PAUSE);
  const limits = CODES.map(({ byAddress, ...limit }) => ({
    limiter: limiterFor(shared, limit),
    keyOf: (req: Request, user: User) =>
      byAddress ? `${userKey(user)} ${addressOf(req)}` : userKey(user),
  }));
  const withCodeSent = new WeakSet<Request>();

  return {
    async allow(req, user) {
      for (const { limiter, keyOf } of limits) {
        const count = await limiter.get(keyOf(req, user));
        if (count?.remainingPoints === 0 && count.msBeforeNext > 0) return false;
      }
      // The pause is also a lock, so that parallel requests cannot all pass the check above.
      if ((await pause.penalty(userKey(user))).consumedPoints > 1) return false;
      req.res?.once('finish', () => {
        if (!withCodeSent.has(req)) pause.delete(userKey(user)).catch(() => undefined);
      });
      return true;
    },

    async countSent(req, user) {
      withCodeSent.add(req);
      await Promise.all(limits.map(({ limiter, keyOf }) => limiter.penalty(keyOf(req, user))));
    },
  };
}
