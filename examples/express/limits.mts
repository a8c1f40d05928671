// Limits by address, and on one user's codes. With REDIS_URL, all instances count together.
import type { Request, RequestHandler } from 'express';
import { ipKeyGenerator, rateLimit } from 'express-rate-limit';
import type { User } from 'passport-arcotid';
import { RateLimiterMemory, RateLimiterRes } from 'rate-limiter-flexible';
import { userKey } from './records.mjs';
import type { Config } from './types.mjs';

/**
 * How many codes a user gets in how many seconds. The last is what stops a patient
 * guesser. One address gets only half of those, so that a stranger cannot use them all up.
 */
const CODES = [
  { keyPrefix: 'codes:address', points: 5, duration: 86_400, byAddress: true },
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
export function limitCodes({
  codeLimiter,
}: Config): (req: Request, user: User) => Promise<boolean> {
  const limits = CODES.map(({ byAddress, ...limit }) => ({
    byAddress,
    limiter: codeLimiter?.(limit) ?? new RateLimiterMemory(limit),
  }));
  return async (req, user) => {
    // An IPv6 address counts together with the rest of its network.
    const address = ipKeyGenerator(req.ip ?? '');
    try {
      // In order, so that a request which one limit refuses uses up none of the later ones.
      for (const { byAddress, limiter } of limits) {
        await limiter.consume(byAddress ? `${userKey(user)} ${address}` : userKey(user));
      }
      return true;
    } catch (refusal) {
      if (refusal instanceof RateLimiterRes) return false;
      throw refusal;
    }
  };
}
