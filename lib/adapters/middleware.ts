// For Express 4 and 5, Fastify 5 and Koa 3.
//
// What they do: Express and Fastify give middleware a callback as its third argument, and Fastify
// refuses a hook that has one and also returns a promise. Koa gives `next` as the second, and wants a promise.
//
// Without this file: each framework would need a `strategy.session()` of its own.

/** Express middleware, a Fastify `preValidation` hook and Koa middleware, all in one function. */
export interface Middleware {
  // This gives a promise. If the type said so, Fastify's types would take it for a hook without a callback.
  (ctx: object, next: () => Promise<unknown>): unknown;
  (req: object, res: object, next: (error?: Error) => void): void;
}

export function asMiddleware(work: (req: object) => Promise<void>): Middleware {
  function middleware(req: object, second: unknown, next?: (error?: Error) => void): unknown {
    if (!next) return work(req).then(second as () => Promise<unknown>);
    work(req).then(() => next(), next);
    return undefined;
  }
  return middleware;
}
