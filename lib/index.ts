export { Strategy, Strategy as ArcotIDStrategy } from './strategy/strategy';
export type { RouteOptions, StrategyOptions } from './strategy/options';
export type { Failure, IssuedChallenge } from './strategy/outcome';
export type { AuthInfo, Profile, Verify, VerifyDone, VerifyWithRequest } from './strategy/verify';

export { AuthMinderClient } from './authminder/client';
export { AuthMinderError, type AuthMinderErrorCode } from './authminder/errors';
export type { Credentials } from './authminder/messages/credentials';
export type { ClientOptions } from './authminder/options';
export type * from './authminder/types';

export { MemoryState } from './state/memory';
export { PostgresState, type PostgresStateOptions } from './state/postgres';
export { RedisState, type RedisStateOptions } from './state/redis';
export type { SharedState } from './state/shared-state';
export { userKey } from './guards/user-key';

export { enrolment, type EnrolmentOptions } from './self-service/enrolment';
export {
  type CustomerStatus,
  helpDesk,
  type HelpDesk,
  type HelpDeskOptions,
} from './self-service/help-desk/help-desk';
export { passwordChange, type PasswordChangeOptions } from './self-service/password-change';
export { recovery, type RecoveryOptions } from './self-service/recovery';
export { roaming, type RoamingOptions } from './self-service/roaming';
export type { PasswordChanged } from './self-service/shared/new-password';
export type { RouteAnswer, SelfServiceRoute } from './self-service/shared/route';
export type { CodeRequest, SendOtp } from './self-service/codes/send-code';

export {
  browserFiles,
  type BrowserFiles,
  type BrowserFilesOptions,
  type FileAnswer,
} from './web/browser-files';

export type { CallEvent } from './authminder/call-event';
export type { CredentialEvent } from './self-service/shared/request';
export type { LoginEvent } from './strategy/login-event';
