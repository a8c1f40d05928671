// Both ends of each range in docs/frameworks.md. The old releases are in test/old-versions, under other names.
import Module, { createRequire } from 'node:module';
import { describeNeeding, NEEDS } from './needs.mjs';
import { long } from './sample.mjs';

const require = createRequire(import.meta.url);

// NestJS's packages require each other by name, and an old one must get the other old ones.
const resolve = Module._resolveFilename;
Module._resolveFilename = function (name, parent, ...rest) {
  const isOldNest = /[\\/]oldest-nestjs-/.test(parent?.filename ?? '');
  const meant = isOldNest ? name.replace(/^@nestjs\//, 'oldest-nestjs-') : name;
  return resolve.call(this, meant, parent, ...rest);
};

/** Each package is loaded when it is first used. */
const packages = (names) =>
  Object.defineProperties(
    {},
    Object.fromEntries(
      Object.entries(names).map(([key, name]) => [key, { get: () => load(name) }]),
    ),
  );

function load(name) {
  const isOld = /^(oldest-|fastify5128|koa-\w+\d)/.test(name);
  const loaded = (isOld ? NEEDS.oldVersions.require : require)(name);
  return name.includes('koa-session') ? (loaded.default ?? loaded) : loaded;
}

const NEWEST_NAMES = {
  express5: 'express',
  express4: 'express4',
  passport: 'passport',
  expressSession: 'express-session',
  cookieSession: 'cookie-session',
  fastify: 'fastify',
  fastifyPassport: '@fastify/passport',
  fastifySession: '@fastify/session',
  secureSession: '@fastify/secure-session',
  Koa: 'koa',
  koaSession: 'koa-session',
  koaPassport: 'koa-passport',
  nestCommon: '@nestjs/common',
  nestCore: '@nestjs/core',
  nestPassport: '@nestjs/passport',
  nestFastify: '@nestjs/platform-fastify',
};

export const OLDEST_NAMES = {
  express5: 'oldest-express5',
  express4: 'oldest-express4',
  passport: 'passport06',
  expressSession: 'oldest-express-session',
  cookieSession: 'oldest-cookie-session',
  fastify: 'oldest-fastify',
  fastifyPassport: 'oldest-fastify-passport',
  fastifySession: 'oldest-fastify-session',
  secureSession: 'oldest-fastify-secure-session',
  Koa: 'oldest-koa',
  koaSession: 'oldest-koa-session',
  nestCommon: 'oldest-nestjs-common',
  nestCore: 'oldest-nestjs-core',
  nestPassport: 'oldest-nestjs-passport',
  nestFastify: 'oldest-nestjs-platform-fastify',
};

export const NEWEST = packages(NEWEST_NAMES);
export const OLDEST = packages({ ...NEWEST_NAMES, ...OLDEST_NAMES });
/** The last Fastify that stops waiting for a redirect when the client hangs up. */
export const FASTIFY_5_12_8 = packages({ ...NEWEST_NAMES, fastify: 'fastify5128' });

const oldKoa = (koaSession) =>
  packages({ ...NEWEST_NAMES, koaSession, koaPassport: 'koa-passport4' });
/** The releases of koa-session that have no `regenerate`, and so need koa-passport 4. */
export const OLD_KOA = {
  5.13: oldKoa('koa-session5'),
  6.2: oldKoa('koa-session62'),
  6.3: oldKoa('koa-session63'),
};

/** `describe`. If `isOld`, it is a long one that needs test/old-versions. */
export const describeVersion = (isOld, title, tests) =>
  long(describeNeeding, Boolean(isOld))(isOld ? [NEEDS.oldVersions] : [], title, tests);
