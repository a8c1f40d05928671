// FOR DEVELOPMENT AND TESTS ONLY. Nothing here belongs in production.
export { type AuthMinderServer, startAuthMinder } from './server/start';
export type { AuthMinderOptions, DevelopmentUser } from './server/options';
export type { Misbehaviour } from './server/misbehaviour';
export { REFUSALS } from './server/refusals';
export { ArcotClient } from './stand-in/node';
export { arcotClientScript } from './stand-in/script-path';
