// FOR DEVELOPMENT AND TESTS ONLY. Nothing here belongs in production.
import { join } from 'node:path';

export { type AuthMinderServer, startAuthMinder } from './server/start';
export type { AuthMinderOptions, DevelopmentUser } from './server/options';
export type { Misbehaviour } from './server/mischief';
export { REFUSALS } from './server/refusals';
export { ArcotClient } from './stand-in/node';

/** FOR DEVELOPMENT ONLY. The path of a script that defines the stand-in `ArcotClient` in a page. */
export function arcotClientScript(): string {
  return join(__dirname, 'stand-in', 'page.js');
}
