import type { Store } from 'express-session';
import type { ClientOptions, Profile, SharedState, User } from 'passport-arcotid';
import type { RateLimiterAbstract } from 'rate-limiter-flexible';

/** What several instances must have in common. By default each part is kept in the process. */
export interface Shared {
  sessionStore?: Store;
  sharedState?: SharedState;
  limiter?: (limit: Limit) => RateLimiterAbstract;
  records?: Records;
}

/** So many `points` in `duration` seconds. */
export interface Limit {
  keyPrefix: string;
  points: number;
  duration: number;
}

export interface Records {
  get(key: string): Promise<string | undefined>;
  /** Gives the value that it replaces. */
  set(key: string, value: string, seconds: number): Promise<string | undefined>;
  /** In one step, and only if the key is new. */
  add(key: string, value: string): Promise<boolean>;
  /** Puts the value at the start of a list. */
  prepend(key: string, value: string): Promise<void>;
  /** Gives the first values of a list. */
  list(key: string, count: number): Promise<string[]>;
}

export interface Config extends Shared {
  clientOptions: ClientOptions;
  orgName: string;
  /** The paths of the vendor's three scripts, or of the stand-in. */
  scripts: string[];
  sessionSecret: string;
  /** How long an unused session lasts, in milliseconds. Default 30 minutes. */
  idleTimeout?: number;
  production?: boolean;
  proxies?: number;
  /** Without it there are no codes, and so no recovery. */
  send?: Send;
  /** For development only: what `send` got, to be shown at /outbox. */
  outbox?: Message[];
  demoUsers?: DemoUser[];
}

/** Delivers a message to the phone or mailbox that you have on record for that user. */
export type Send = (message: Message) => unknown;

export interface Message extends User {
  text: string;
  link?: string;
}

export interface DemoUser {
  userName: string;
  password: string;
  questions: Record<string, string>;
}

export interface Payment {
  id: string;
  payee: string;
  amount: string;
  isPaid: boolean;
}

/** What the session keeps of a login. */
export interface Account extends User {
  loginStamp?: string;
  credential: Pick<Profile, 'expiry' | 'daysLeftToExpire' | 'profileName'> & {
    validUntil?: string;
    lastLogin?: string;
    failures?: number;
  };
}

/* eslint-disable @typescript-eslint/no-namespace, @typescript-eslint/no-empty-object-type -- Passport's types are extended in this way */
declare global {
  namespace Express {
    interface User extends Account {}
  }
}
