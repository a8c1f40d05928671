// Limits the requests from each address. With REDIS_URL, all instances count together.
import type { Request, RequestHandler } from 'express';
import { ipKeyGenerator } from 'express-rate-limit';
import { RateLimiterMemory } from 'rate-limiter-flexible';
import type { Shared } from './types.mjs';

/** Some gateways add a port to the address. An IPv6 address counts together with its network. */
function addressOf({ ip = '' }: Request): string {
  return ipKeyGenerator(ip.replace(/^\[(.+)\](?::\d+)?$|^([\d.]+):\d+$/, '$1$2'));
}

/** A login takes two requests, and so does a download. */
export function limitByAddress(
  shared: Shared,
  { name, requests, minutes }: { name: string; requests: number; minutes: number },
): RequestHandler {
  const limit = { keyPrefix: `rate:${name}`, points: requests, duration: minutes * 60 };
  const limiter = shared.limiter?.(limit) ?? new RateLimiterMemory(limit);
  return async (req, res, next) => {
    const { consumedPoints, msBeforeNext } = await limiter.penalty(addressOf(req));
    if (consumedPoints <= requests) return next();
    res.set('Retry-After', String(Math.ceil(msBeforeNext / 1000)));
    next(Object.assign(new Error('Too many requests'), { status: 429 }));
  };
}
