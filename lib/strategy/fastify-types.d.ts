// strategy.ts extends a type of @fastify/passport, which the compiler must therefore load. The import
// stands here because this file is not published, so our own declarations do not demand that package.
import '@fastify/passport';
