// Usage: npm run bench [-- part ...]. All traffic is on loopback.
import { cpus } from 'node:os';
import { calls } from './calls.mjs';
import { apps, clients } from './cost.mjs';
import { burst, heap, pending, size } from './growth.mjs';
import { desk } from './help-desk.mjs';
import { overload } from './overload.mjs';
import { spawn } from './processes.mjs';
import { state } from './shared-state.mjs';

const PARTS = { clients, apps, calls, state, desk, heap, pending, size, burst, overload };
const TIME_LIMIT = 20 * 60_000;

const chosen = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(PARTS);
if (!chosen.every((name) => Object.hasOwn(PARTS, name))) {
  console.error(`The parts are: ${Object.keys(PARTS).join(', ')}`);
  process.exit(2);
}
setTimeout(() => {
  throw new Error('The benchmark ran out of time');
}, TIME_LIMIT).unref();

console.log(`Node ${process.version}, ${cpus().length} × ${cpus()[0].model}`);
const server = spawn('authminder.mjs');
const endpoint = await server.call('start');
for (const name of chosen) await PARTS[name]({ endpoint, server });
server.stop();
