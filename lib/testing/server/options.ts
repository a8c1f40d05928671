import type { ServerOptions } from 'node:https';
import type { Credentials } from '../../authminder/messages/credentials';
import { OTP_KIND } from '../../authminder/messages/operations';
import { PAIRS, TEXT } from '../../authminder/messages/values';
import type { OtpKind, Pairs } from '../../authminder/types';
import { isObject, withoutUndefined } from '../../common/objects';
import {
  checkOptions,
  COUNT,
  DURATION,
  FUNCTION,
  NAME,
  OBJECT,
  oneOf,
  required,
  rule,
  type Rule,
  wholeNumber,
} from '../../common/options';

export interface DevelopmentUser {
  userName: string;
  /** Default `DEFAULTORG`. */
  orgName?: string | undefined;
  /** With `null`, the user has no ArcotID until one is created. */
  password: string | null;
  /** How the ArcotID starts out. Default: active. */
  status?: 'locked' | 'disabled' | undefined;
  /** Of the first ArcotID. Default 365. At 14 or less a login reports reason 6101; from -1 to -7, 6100; below, it fails. */
  daysLeftToExpire?: number | undefined;
  notes?: Pairs | undefined;
  /** Question to answer. All must be answered; case and outer spaces do not matter. */
  questions?: Pairs | undefined;
  /** By kind. Each passes once. */
  otps?: Partial<Record<OtpKind, readonly string[]>> | undefined;
}

export interface AuthMinderOptions {
  users?: readonly DevelopmentUser[] | undefined;
  /** Default: any free port. The address is always 127.0.0.1. */
  port?: number | undefined;
  /** Milliseconds. Default 300000. */
  challengeTtl?: number | undefined;
  /** Milliseconds. Default 300000. */
  tokenTtl?: number | undefined;
  /** Failures in a row that lock a credential. Default 5. */
  maxFailures?: number | undefined;
  /** Default 1024, as the vendor's. */
  keyBits?: 1024 | 2048 | undefined;
  /** For new passwords. Default: 4 to 64 characters. `history` bars that many of the latest. */
  passwordPolicy?:
    | {
        minLength?: number | undefined;
        maxLength?: number | undefined;
        history?: number | undefined;
      }
    | undefined;
  /** Gets a line for each call, with the user and the true reason for a refusal. */
  log?: ((line: string) => void) | undefined;
  /** Serves HTTPS. With `requestCert` and `ca` it demands a client certificate. */
  tls?: ServerOptions | undefined;
  /** Demands these of the calling application, and answers 1001 without them. */
  credentials?: (Pick<Credentials, 'userID' | 'orgName'> & { credential: string }) | undefined;
  /** Sent with every reply and refusal, as a plug-in's would be. */
  additionalOutput?: Pairs | undefined;
}

const DEFAULTS = {
  users: [],
  port: 0,
  challengeTtl: 300_000,
  tokenTtl: 300_000,
  maxFailures: 5,
  keyBits: 1024,
  additionalOutput: { server: 'development only' } as Pairs,
} satisfies AuthMinderOptions;

export type ServerSettings = AuthMinderOptions &
  Required<Pick<AuthMinderOptions, keyof typeof DEFAULTS>>;

const RULES: Record<keyof AuthMinderOptions, Rule> = {
  users: rule('an array', Array.isArray),
  port: wholeNumber(0, 65535),
  challengeTtl: DURATION,
  tokenTtl: DURATION,
  maxFailures: COUNT,
  keyBits: rule('1024 or 2048', (bits) => bits === 1024 || bits === 2048),
  passwordPolicy: OBJECT,
  log: FUNCTION,
  tls: OBJECT,
  credentials: OBJECT,
  additionalOutput: PAIRS,
};

const ACCOUNT_NAME = rule(
  '1 to 256 characters, none of them a control character',
  (name) => TEXT.test(name) && /^\P{Cc}{1,256}$/u.test(name as string),
);

const USER_RULES: Record<keyof DevelopmentUser, Rule> = {
  userName: required(ACCOUNT_NAME),
  orgName: ACCOUNT_NAME,
  password: required(
    rule(
      `${NAME.expected}, or null for no ArcotID`,
      (password) => password === null || NAME.test(password),
    ),
  ),
  status: oneOf('locked', 'disabled'),
  daysLeftToExpire: wholeNumber(-36_500, 36_500),
  notes: PAIRS,
  questions: PAIRS,
  otps: rule(
    "an object of string arrays under 'otp', 'oath' or 'arcot'",
    (otps) =>
      isObject(otps) &&
      Object.entries(otps).every(
        ([kind, list]) =>
          OTP_KIND.test(kind) && Array.isArray(list) && list.every((otp) => NAME.test(otp)),
      ),
  ),
};

const POLICY_RULES = { minLength: COUNT, maxLength: COUNT, history: wholeNumber(0, 1000) };
const CREDENTIAL_RULES = { userID: required(NAME), orgName: NAME, credential: required(NAME) };

export function serverSettings(options: AuthMinderOptions): ServerSettings {
  checkOptions(options, RULES);
  options.users?.forEach((user, index) => checkOptions(user, USER_RULES, `users[${index}]`));
  if (options.credentials) checkOptions(options.credentials, CREDENTIAL_RULES, 'credentials');
  checkOptions(options.passwordPolicy ?? {}, POLICY_RULES, 'passwordPolicy');
  return { ...DEFAULTS, ...withoutUndefined(options) };
}
