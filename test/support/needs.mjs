// What some tests need besides Node and the root's packages.
import { existsSync, readdirSync } from 'node:fs';
import { createRequire } from 'node:module';
import { delimiter, join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';

function onPath(...programs) {
  const folders = (process.env.PATH ?? '').split(delimiter);
  return programs.flatMap((name) => folders.map((folder) => join(folder, name))).find(existsSync);
}

/** Debian keeps the server's programs off the PATH. */
function debiansInitdb() {
  const folder = '/usr/lib/postgresql';
  const versions = existsSync(folder) ? readdirSync(folder) : [];
  return versions.map((each) => join(folder, each, 'bin/initdb')).find(existsSync);
}

const program = (name, path, debianPackage) => ({
  name,
  path,
  how: `install Debian's ${debianPackage}`,
});

/** A package of its own under test/. `path` is its node_modules, and `require` loads from there. */
function extraPackages(folder) {
  const path = fileURLToPath(new URL(`../${folder}/node_modules`, import.meta.url));
  return {
    name: `the packages of test/${folder}`,
    path: existsSync(path) && path,
    how: 'run `npm run install:extras`',
    require: createRequire(join(path, '../package.json')),
  };
}

const { AUTHMINDER_WSDL_DIR: wsdlFolder, CHROMIUM } = process.env;

/** Each has its `path` if it is there, and says `how` to get it. */
export const NEEDS = {
  // The headless shell opens a page in less than half the time.
  chromium: program(
    'Chromium',
    CHROMIUM ?? onPath('chromium-headless-shell', 'chromium', 'chromium-browser', 'google-chrome'),
    'chromium-headless-shell, or set CHROMIUM',
  ),
  redis: program('Redis', onPath('redis-server'), 'redis-server'),
  postgres: program('Postgres', onPath('initdb') ?? debiansInitdb(), 'postgresql'),
  nginx: program('nginx', onPath('nginx') ?? ['/usr/sbin/nginx'].find(existsSync), 'nginx-light'),
  xmllint: program('xmllint', onPath('xmllint'), 'libxml2-utils'),
  oldVersions: extraPackages('old-versions'),
  tools: extraPackages('tools'),
  wsdl: {
    name: "the vendor's WSDL",
    path:
      wsdlFolder && existsSync(join(wsdlFolder, 'ArcotWebFortAuthSvc.wsdl')) && resolve(wsdlFolder),
    how: "set AUTHMINDER_WSDL_DIR to your installation's folder",
    // Nobody can install it, so NO_SKIP demands it only of someone who has named a folder.
    maySkip: !wsdlFolder,
  },
};

// Mutation testing runs the tests once for each change, which leaves no time to start programs.
if (process.env.ONLY_NODE) for (const need of Object.values(NEEDS)) need.path = undefined;

/**
 * `define` is `describe` or `it`, for tests that have some of those needs. A missing one skips the tests
 * and says why, or fails them if NO_SKIP is set.
 */
function defineNeeding(define, needs, title, body) {
  const missing = needs.filter(({ path }) => !path);
  if (missing.length === 0) return define(title, body);

  const names = missing.map(({ name }) => name).join(' and ');
  if (!process.env.NO_SKIP || missing.every(({ maySkip }) => maySkip)) {
    return define.skip(`${title} (skipped: needs ${names})`, body);
  }
  return it(`${title} has what it needs`, () => {
    throw new Error(`Missing: ${names}`);
  });
}

export const describeNeeding = (...args) => defineNeeding(describe, ...args);
export const itNeeding = (...args) => defineNeeding(it, ...args);
