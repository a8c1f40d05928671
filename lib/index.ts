export { Strategy, Strategy as ArcotIDStrategy } from './strategy/strategy';
export type { RouteOptions, StrategyOptions } from './strategy/options';
export type { Failure, IssuedChallenge } from './strategy/outcome';
export type { AuthInfo, Profile, Verify, VerifyDone, VerifyWithRequest } from './strategy/verify';

export { AuthMinderClient } from './authminder/client';
export { AuthMinderError, type AuthMinderErrorCode } from './authminder/errors';
export type { Credentials } from './authminder/messages/credentials';
export type { ClientOptions } from './authminder/options';
export type { AuthResponse, TransactionDetails, User } from './authminder/types';

export { MemoryChallengeStore } from './challenges/stores/memory';
export { RedisChallengeStore } from './challenges/stores/redis';
export { SessionChallengeStore } from './challenges/stores/session';
export type { ChallengeStore, PendingChallenge } from './challenges/store';

export { roaming, type RoamingOptions } from './roaming/roaming';

export type { CallEvent } from './authminder/report';
export type { LoginEvent } from './strategy/trail';
