import { once } from 'node:events';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

const cleanups = [];

/** Runs after the current test, passed or failed, latest first. */
export function afterTest(cleanup) {
  cleanups.push(cleanup);
}

/** Runs `setUp` once for a `describe`. What it starts is cleaned up after the last test, not the first. */
export function beforeAllTests(setUp) {
  const own = [];
  before(async () => {
    try {
      await setUp();
    } finally {
      own.push(...cleanups.splice(0));
    }
  });
  after(async () => {
    while (own.length > 0) await own.pop()();
  });
}

const lastCleanups = [];

/** Runs when a serial run ends. A parallel run's worker just exits, so it must be safe to leave out. */
export function afterRun(cleanup) {
  lastCleanups.push(cleanup);
}

export async function mochaGlobalTeardown() {
  while (lastCleanups.length > 0) await lastCleanups.pop()();
}

/** Has `close` called after the current test. */
export function closing(resource) {
  afterTest(() => resource.close());
  return resource;
}

/** A folder that is removed after the current test. */
export function temporaryFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'arcotid-'));
  afterTest(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

export function temporaryFile(content) {
  const path = join(temporaryFolder(), 'file');
  writeFileSync(path, content);
  return path;
}

/** Listens on a free loopback port until the current test ends. Gives the port. */
export async function listen(server, port = 0) {
  const sockets = new Set();
  server.on('connection', (socket) => {
    sockets.add(socket);
    socket.on('close', () => sockets.delete(socket)).on('error', () => {});
  });
  afterTest(() => {
    for (const socket of sockets) socket.destroy();
    return new Promise((resolve) => server.close(resolve));
  });
  await once(server.listen(port, '127.0.0.1'), 'listening');
  return server.address().port;
}

function rethrow(reason) {
  throw reason;
}

export const mochaHooks = {
  beforeAll() {
    // Mocha fails a run for an uncaught exception, but swallows an unhandled rejection.
    process.off('unhandledRejection', rethrow).on('unhandledRejection', rethrow);
  },
  async afterEach() {
    while (cleanups.length > 0) await cleanups.pop()();
  },
};
