// A strategy's `sharedState`, and all that rests on it.
import type { UnderWay } from '../common/under-way';
import { withOutageErrors } from '../state/custom';
import { needsSharedState, type SharedState } from '../state/shared-state';
import { CodeGuesses } from './code-guesses';
import { CodeLimit, type CodeLimitOptions } from './code-limit';
import { Logins } from './logins';
import { SessionCheck } from './session-check';
import type { Names } from './user-key';

export interface Guards {
  state: SharedState;
  logins: Logins;
  sessionCheck: SessionCheck;
  codeLimit: CodeLimit;
  codeGuesses: CodeGuesses;
}

interface GuardSettings {
  codeLimit?: CodeLimitOptions;
  /** For a call to AuthMinder. */
  timeout: number;
  underWay: UnderWay;
}

export function guardsOn(sharedState: SharedState, settings: GuardSettings): Guards {
  const state = withOutageErrors(sharedState);
  const logins = new Logins(state, settings.timeout, settings.underWay);
  return {
    state,
    logins,
    sessionCheck: new SessionCheck(sharedState, logins),
    codeLimit: new CodeLimit(state, settings.codeLimit),
    codeGuesses: new CodeGuesses(state),
  };
}

/** Throws if the strategy has no `sharedState`. `subject` is what needs one. */
export function guardsOf({ guards }: { guards?: Guards }, subject: string): Guards {
  if (!guards) throw needsSharedState(subject);
  return guards;
}

/** Forgets the codes that the user has had, and the wrong guesses at them. */
export async function resetCodes({ codeLimit, codeGuesses }: Guards, user: Names): Promise<void> {
  await Promise.all([codeLimit.reset(user), codeGuesses.reset(user)]);
}
