// AuthMinder keeps one code for each user, and does not know what it was sent for. A route without
// `sendOtp` has no record of it either, so it takes the codes that other routes send.
import type { AuthMinderClient } from '../../authminder/client';
import { warnOnce } from '../../common/warnings';

type RouteName = 'roaming' | 'recovery';

/** For each client, the routes that send codes, and those that take codes without sending any. */
const routesByClient = new WeakMap<object, { senders: Set<RouteName>; takers: Set<RouteName> }>();

/** Call for each new route that takes AuthMinder's one-time passwords. Warns of a dangerous mix. */
export function registerCodeRoute(
  client: AuthMinderClient,
  name: RouteName,
  sendsCodes: boolean,
): void {
  const routes = routesByClient.get(client) ?? { senders: new Set(), takers: new Set() };
  routesByClient.set(client, routes);
  (sendsCodes ? routes.senders : routes.takers).add(name);

  for (const taker of routes.takers) {
    const sender = taker === 'recovery' ? 'roaming' : 'recovery';
    if (!routes.senders.has(sender)) continue;
    warnOnce(
      client,
      'ARCOTID_UNBOUND_CODE',
      `A ${taker} route takes codes and has no "sendOtp", so a code that ${sender} has sent ` +
        'passes there too, from any browser. Give "sendOtp" to both routes.',
    );
  }
}
