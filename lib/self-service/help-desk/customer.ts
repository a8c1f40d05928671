import { randomUUID } from 'node:crypto';
import { AuthMinderError, badResponse, noneIfRejected } from '../../authminder/errors';
import type {
  CredentialInput,
  CredentialResponse,
  User,
  UserRequest,
} from '../../authminder/types';
import { asError } from '../../common/as-error';
import { PendingEvent } from '../../common/events';
import { isObject } from '../../common/objects';
import { guardsOf } from '../../guards/guards';
import { type ChangePlan, ProofHasEnded } from '../../guards/logins';
import { namedUser } from '../../guards/named-user';
import { Turn } from '../../guards/turn';
import { type Names, userKey } from '../../guards/user-key';
import type { StrategyParts } from '../../web/login-for-routes';
import type { CredentialEvent, HelpDeskAction } from '../shared/request';

const REFUSALS = {
  no_arcotid: 'AuthMinder has no ArcotID for this user.',
  credential_status:
    'That credential is disabled, or has a status that we do not know, so it was not replaced.',
  logins_ended: 'The login that has asked for this change has been ended.',
};

/** The error for a change that we do not send. */
export function refusal(code: keyof typeof REFUSALS): Error {
  return Object.assign(
    new Error(REFUSALS[code]),
    code === 'logins_ended' ? { code, status: 401 } : { code },
  );
}

/** The user for whom one method of the help desk is at work. */
export class Customer<Req> {
  readonly user: User;
  /** What each call to AuthMinder carries. */
  readonly call: UserRequest;

  constructor(
    private readonly strategy: StrategyParts<Req>,
    user: Names,
    private readonly arcotIDInput: CredentialInput,
  ) {
    this.user = namedUser(user, strategy);
    // A function needs a request, and there is none.
    const { additionalInput: given } = strategy.defaults;
    const additionalInput = isObject(given) ? given : undefined;
    this.call = { ...this.user, additionalInput, clientTxnId: randomUUID() };
  }

  async fetchArcotID(): Promise<CredentialResponse['arcotIDOutput']> {
    const fetching = this.strategy.client.fetchCredential({
      ...this.call,
      arcotIDInput: this.arcotIDInput,
    });
    return this.#ifHers((await fetching.catch(noneIfRejected))?.arcotIDOutput);
  }

  async fetchQuestions(): Promise<CredentialResponse['qnaOutput']> {
    const fetching = this.strategy.client.fetchCredential({ ...this.call, qnaInput: {} });
    return this.#ifHers((await fetching.catch(noneIfRejected))?.qnaOutput);
  }

  /** Runs `work` in its turn among her changes, and publishes its event. Its error has `outcomeUnknown`. */
  inTurn<T>(
    action: HelpDeskAction,
    plan: ChangePlan,
    work: (turn: Turn) => Promise<T>,
  ): Promise<T> {
    const { logins } = guardsOf(this.strategy, 'helpDesk');
    const known = { action, ...this.user, clientTxnId: this.call.clientTxnId };
    const event = new PendingEvent<CredentialEvent>('credential', known);
    const turn = new Turn(logins, this.user, plan);

    const run = async (): Promise<T> => {
      try {
        // We also end them first, so that a thief's changes which wait for their turn are void.
        if (plan.ends.logins) await logins.end(this.user);
        const result = await turn.run(work);
        event.publish({ outcome: 'success' });
        return result;
      } catch (thrown) {
        const error: Error & { code?: string; outcomeUnknown?: boolean } =
          thrown instanceof ProofHasEnded ? refusal('logins_ended') : asError(thrown);
        error.outcomeUnknown ||= turn.mayHaveChanged;
        publishFailure(event, error);
        throw error;
      }
    };
    return this.strategy.underWay.track(run());
  }

  /** Under an alias, AuthMinder would change a user whose logins and turns are kept under another name. */
  #ifHers<T extends User>(credential: T | undefined): T | undefined {
    if (!credential || userKey(credential) === userKey(this.user)) return credential;
    throw badResponse(
      'has another name for this user, so yours may be an alias. Give the name that her logins have',
    );
  }
}

function publishFailure(event: PendingEvent<CredentialEvent>, error: { code?: string }): void {
  const { code = '' } = error;
  if (Object.hasOwn(REFUSALS, code)) {
    event.publish({
      outcome: 'failure',
      code: 'rejected',
      refusedBecause: code as keyof typeof REFUSALS,
    });
  } else if (error instanceof AuthMinderError) {
    event.publish({ outcome: code === 'rejected' ? 'failure' : 'error', code }, error);
  } else {
    event.publish({ outcome: 'error' });
  }
}
