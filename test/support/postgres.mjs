import { execFileSync } from 'node:child_process';
import { chownSync } from 'node:fs';
import { dirname, join } from 'node:path';
import pg from 'pg';
import { afterTest, beforeAllTests, temporaryFolder } from './cleanup.mjs';
import { describeNeeding, NEEDS } from './needs.mjs';
import { start } from './process.mjs';
import { deadEndpoint } from './servers.mjs';

const initdb = NEEDS.postgres.path;

/** A real Postgres on a free port of loopback. Gives its address. Unless `isDurable`, it skips fsync. */
export async function startPostgres({ isDurable } = {}) {
  const [folder, { port }] = [temporaryFolder(), await deadEndpoint()];
  const options = { cwd: folder, ...ownerOf(folder) };
  execFileSync(initdb, ['-D', folder, '-U', 'test', '-A', 'trust', '--no-sync'], options);
  const args = ['-D', folder, '-k', folder, '-h', '127.0.0.1', '-p', `${port}`];
  if (!isDurable) args.push('-F');
  const { stop } = await start(join(dirname(initdb), 'postgres'), args, /ready to accept/, options);
  afterTest(() => stop('SIGINT'));
  return { host: '127.0.0.1', port, user: 'test', database: 'postgres' };
}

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
