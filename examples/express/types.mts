import type { Store } from 'express-session';
import type { ChallengeStore, ClientOptions, Profile, User } from 'passport-arcotid';

export interface Config {
  clientOptions: ClientOptions;
  orgName?: string;
  /** The paths of the vendor's three scripts, or of the stand-in. */
  scripts: string[];
  sessionSecret: string;
  /** How long an unused session lasts, in milliseconds. Default 30 minutes. */
  idleTimeout?: number;
  sessionStore?: Store;
  challengeStore?: ChallengeStore;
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
}

/** What the session keeps of a login. */
export interface Account extends User {
  loggedInAt: number;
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

declare module 'express-session' {
  interface SessionData {
    invitation: string;
    /** Entered, and not yet confirmed. */
    draft: Payment;
    paid: Payment[];
  }
}
