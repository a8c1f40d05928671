import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { fileURLToPath } from 'node:url';
import { afterTest } from './cleanup.mjs';

export const root = fileURLToPath(new URL('../..', import.meta.url));

/** The developer's own settings must never aim a test at a real server. */
export const environment = (env) => ({
  ...Object.fromEntries(
    Object.entries(process.env).filter(
      ([name]) => !/^(AUTHMINDER_|ARCOT_|REDIS_URL|DEMO$|NODE_ENV|HOST$)/.test(name),
    ),
  ),
  ...env,
});

/** Runs a program to its end, whatever its exit code. */
export function run(program, args, { env, cwd = root, timeout = 25_000 } = {}) {
  return new Promise((resolve) => {
    execFile(program, args, { env: environment(env), cwd, timeout }, (error, stdout, stderr) => {
      resolve({ code: error ? (error.code ?? error.signal) : 0, stdout, stderr });
    });
  });
}

export const runNode = (args, options) => run(process.execPath, args, options);

/** Starts a program and waits until it prints `ready`. It is killed after the current test. */
export async function start(program, args, ready, { env, cwd = root, ...options } = {}) {
  const child = spawn(program, args, { env: environment(env), cwd, ...options });
  const exited = once(child, 'exit');
  const stop = (signal = 'SIGKILL') => (child.kill(signal), exited);
  afterTest(stop);

  let output = '';
  const match = await new Promise((resolve, reject) => {
    for (const stream of [child.stdout, child.stderr]) {
      stream.on('data', (data) => ready.test((output += data)) && resolve(ready.exec(output)));
    }
    child.on('close', () => reject(new Error(`${program} ended early: ${output}`)));
  });
  return { child, match, stop, output: () => output };
}

export const startNode = (args, ready, options) => start(process.execPath, args, ready, options);
