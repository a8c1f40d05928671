// Limits by address, and on one user's codes. With REDIS_URL, all instances count together.
import type { RequestHandler } from 'express';
import { rateLimit } from 'express-rate-limit';
import type { User } from 'passport-arcotid';
import { RateLimiterMemory, RateLimiterRes } from 'rate-limiter-flexible';
import { userKey } from './records.mjs';
import type { Config } from './types.mjs';

/** How many codes in how many seconds. The daily limit is what stops a patient guesser. */
const CODES = [
  { keyPrefix: 'codes:pause', points: 1, duration: 30 },
  { keyPrefix: 'codes:hour', points: 5, duration: 3600 },
  { keyPrefix: 'codes:day', points: 10, duration: 86_400 },
];

/** A login takes two requests, and so does a download. */
export function limitByAddress(
  { addressStore }: Config,
  { name, requests, minutes }: { name: string; requests: number; minutes: number },
): RequestHandler {
  return rateLimit({
    store: addressStore?.(name),
    limit: requests,
    windowMs: minutes * 60_000,
    standardHeaders: true,
    legacyHeaders: false,
    handler: (_req, _res, next) =>
      next(Object.assign(new Error('Too many requests'), { status: 429 })),
  });
}

/** Gives a function that counts one code, and says whether it may be made. */
export function limitCodes({ codeLimiter }: Config): (user: User) => Promise<boolean> {
  const limiters = CODES.map((limit) => codeLimiter?.(limit) ?? new RateLimiterMemory(limit));
  return async (user) => {
    try {
      // The shortest first, so that a request which it refuses uses up none of the others.
      for (const limiter of limiters) await limiter.consume(userKey(user));
      return true;
    } catch (refusal) {
      if (refusal instanceof RateLimiterRes) return false;
      throw refusal;
    }
  };
}
