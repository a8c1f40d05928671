import { execFileSync } from 'node:child_process';
import { chownSync, realpathSync } from 'node:fs';
import { dirname, join } from 'node:path';
import pg from 'pg';
import { afterTest, beforeAllTests, temporaryFolder } from './cleanup.mjs';
import { describeNeeding, NEEDS } from './needs.mjs';
import { start } from './process.mjs';
import { deadEndpoint } from './servers.mjs';

const initdb = NEEDS.postgres.path;

const program = (name) => join(dirname(realpathSync(initdb)), name);

/** Has `fill` make a data folder, and serves that on a free port of loopback. Gives the address. */
async function serveFolder(fill, flags) {
  const [folder, { port }] = [temporaryFolder(), await deadEndpoint()];
  const options = { cwd: folder, ...ownerOf(folder) };
  const [name, ...fillArgs] = fill;
  execFileSync(program(name), ['-D', folder, '-U', 'test', '--no-sync', ...fillArgs], options);
  const args = ['-D', folder, '-k', folder, '-h', '127.0.0.1', '-p', `${port}`, ...flags];
  const { stop } = await start(program('postgres'), args, /ready to accept/, options);
  afterTest(() => stop('SIGINT'));
  return { host: '127.0.0.1', port, user: 'test', database: 'postgres' };
}

/** A real Postgres. Unless `isDurable`, it skips fsync. */
export const startPostgres = ({ isDurable } = {}) =>
  serveFolder(['initdb', '-A', 'trust', '-E', 'UTF8'], isDurable ? [] : ['-F']);

export const startStandbyOf = ({ host, port }) =>
  serveFolder(['pg_basebackup', '-h', host, '-p', `${port}`, '-R', '-c', 'fast'], ['-F']);

/** `describe`, with one Postgres for all its tests. `tests` gets a function for its address. */
export function describeWithPostgres(title, tests) {
  describeNeeding([NEEDS.postgres], title, () => {
    let address;
    beforeAllTests(async () => (address = await startPostgres()));
    tests(() => address);
  });
}

/** A pool for the current test. */
export function poolFor(address) {
  const pool = new pg.Pool(address).on('error', () => {});
  afterTest(() => void pool.end());
  return pool;
}

/** Postgres refuses to run as root. */
function ownerOf(folder) {
  if (process.getuid?.() !== 0) return {};
  const [uid, gid] = ['-u', '-g'].map((flag) => Number(execFileSync('id', [flag, 'nobody'])));
  chownSync(folder, uid, gid);
  return { uid, gid };
}
