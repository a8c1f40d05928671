// Each contestant has a process to itself, so that its CPU time and heap are its own.
import { fork } from 'node:child_process';

/** In the child: makes these functions callable by the parent, and ends with it. */
export function offer(functions) {
  process.on('message', async ([name, ...args]) => process.send([await functions[name](...args)]));
  process.on('disconnect', () => process.exit());
}

/** In the parent: one call at a time. */
export function spawn(file) {
  const child = fork(new URL(file, import.meta.url), { execArgv: ['--expose-gc'] });
  child.on('exit', (code) => {
    if (code) throw new Error(`${file} failed`);
  });
  return {
    call: (...message) =>
      new Promise((resolve) => child.once('message', ([result]) => resolve(result)).send(message)),
    stop: () => child.disconnect(),
  };
}
