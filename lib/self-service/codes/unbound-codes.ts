// AuthMinder keeps one code for each user, and does not know what it was sent for. A route without
// `sendOtp` has no record of it either, so it takes the codes that other routes send.
import type { AuthMinderClient } from '../../authminder/client';
import { warnOnce } from '../../common/warnings';
import type { RouteDependencies } from '../shared/strategy-or-client';
import type { CodeOptions } from './send-code';

interface CodeRoute {
  name: 'roaming' | 'recovery';
  sendsCodes: boolean;
  /** Whether it was given a strategy, in whose store it can keep a record of each code. */
  hasStore: boolean;
}

/** Only routes that share a client are compared. */
const routesByClient = new WeakMap<AuthMinderClient, CodeRoute[]>();

/** Call for each new route that takes AuthMinder's one-time passwords. Warns of a dangerous mix. */
export function registerCodeRoute<Req>(
  { client, store }: RouteDependencies<Req>,
  name: CodeRoute['name'],
  { sendOtp }: CodeOptions<Req>,
): void {
  const route = { name, sendsCodes: Boolean(sendOtp), hasStore: Boolean(store) };
  const earlier = routesByClient.get(client) ?? [];
  for (const other of earlier.filter((each) => each.name !== name)) {
    warnIfItTakesCodes(client, route, other);
    warnIfItTakesCodes(client, other, route);
  }
  routesByClient.set(client, [...earlier, route]);
}

function warnIfItTakesCodes(client: AuthMinderClient, taker: CodeRoute, sender: CodeRoute): void {
  // If both routes have only a client, the application has chosen to do without binding.
  const losesBinding = !taker.sendsCodes || (sender.hasStore && !taker.hasStore);
  if (!sender.sendsCodes || !losesBinding) return;
  warnOnce(
    client,
    'ARCOTID_UNBOUND_CODE',
    `A code that the ${sender.name} route has sent also passes at the ${taker.name} route, from ` +
      'any browser. Give "strategy" and "sendOtp" to both routes.',
  );
}
