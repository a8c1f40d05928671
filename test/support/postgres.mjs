import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { chownSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { describeNeeding, NEEDS } from './needs.mjs';

const initdb = NEEDS.postgres.path;

/** `describe`, with a real Postgres on a Unix socket. `tests` gets a function for its address. */
export function describeWithPostgres(title, tests) {
  describeNeeding([NEEDS.postgres], title, () => {
    let folder, server;
    before(async () => {
      folder = mkdtempSync(join(tmpdir(), 'arcotid-'));
      const options = { cwd: folder, ...ownerOf(folder) };
      execFileSync(initdb, ['-D', folder, '-U', 'test', '-A', 'trust', '--no-sync'], options);
      const args = ['-D', folder, '-k', folder, '-h', '', '-F'];
      server = spawn(join(dirname(initdb), 'postgres'), args, options);
      await new Promise((resolve, reject) => {
        server.stderr.on('data', (line) => /ready to accept/.test(line) && resolve());
        server.on('exit', () => reject(new Error('Postgres ended early')));
      });
    });
    after(async () => {
      if (server?.kill('SIGTERM')) await once(server, 'exit');
      rmSync(folder, { recursive: true, force: true });
    });
    tests(() => ({ host: folder, user: 'test', database: 'postgres' }));
  });
}

/** Postgres refuses to run as root. */
function ownerOf(folder) {
  if (process.getuid?.() !== 0) return {};
  const [uid, gid] = ['-u', '-g'].map((flag) => Number(execFileSync('id', [flag, 'nobody'])));
  chownSync(folder, uid, gid);
  return { uid, gid };
}
