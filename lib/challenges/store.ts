import { isObject } from '../common/objects';

/** What is remembered between the two requests. Plain JSON, with no secret in it. */
export interface PendingChallenge {
  /** Milliseconds since the epoch. */
  expiresAt: number;
  clientTxnId: string;
  orgName?: string;
}

/** `id` names a challenge, in base64url. If `req` has a session, the challenge belongs to it. */
export interface ChallengeStore {
  /** Resolves once the challenge can be taken. */
  save(req: object, id: string, pending: PendingChallenge): Promise<void>;
  /** Gives the challenge at most once, and only to the session that it was saved for. */
  take(req: object, id: string): Promise<PendingChallenge | undefined>;
}

/** How many challenges a session can have pending. One more pushes the oldest out. */
export const MAX_PER_SESSION = 8;

/** Stored data has been outside the process, so it is checked again on its way back in. */
export function isLive(pending: unknown): pending is PendingChallenge {
  return (
    isObject(pending) &&
    typeof pending.expiresAt === 'number' &&
    pending.expiresAt > Date.now() &&
    typeof pending.clientTxnId === 'string' &&
    (pending.orgName === undefined || typeof pending.orgName === 'string')
  );
}

/** In whole milliseconds, and at least one, as a database wants it. */
export function timeToLive({ expiresAt }: PendingChallenge): number {
  return Math.max(1, Math.ceil(expiresAt - Date.now()));
}
