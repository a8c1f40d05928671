import { randomBytes } from 'node:crypto';
import { isRejection } from '../../authminder/errors';
import { EXACT_NAME, FILLED_TEXT } from '../../authminder/messages/values';
import type { QuestionAndAnswer } from '../../authminder/types';
import { check, checkOptions } from '../../common/options';
import { guardsOf, resetCodes } from '../../guards/guards';
import { EVERYTHING, NOTHING } from '../../guards/login-record';
import type { Names } from '../../guards/user-key';
import { nameOfStatus, userMayReplace } from '../shared/credential-status';
import { partsOf, STRATEGY_RULES, type StrategyOption } from '../shared/strategy-option';
import { Customer, refusal } from './customer';
import { checkQuestions, replaceQuestions } from './questions';

export interface HelpDeskOptions<Req> extends StrategyOption<Req> {
  /** The ArcotID profile, if your routes have one. */
  profileName?: string | undefined;
}

/** A credential is `none`, `active`, `locked`, `disabled`, `deleted` or `expired`, or else `unknown` or `status <number>`. */
export interface CustomerStatus {
  arcotID: string;
  validUntil?: Date;
  questions: string;
  /** `locked` after too many wrong codes in a row. */
  codes: 'active' | 'locked';
}

/** AuthMinder asks for no proof, so call these only behind your own check of the staff member. */
export interface HelpDesk {
  statusOf(user: Names): Promise<CustomerStatus>;
  /** Lifts the locks on her ArcotID, her questions and her codes. It revives nothing that is disabled. */
  unlock(user: Names): Promise<void>;
  /** Stops her logins, her recovery and her codes. False if she has no ArcotID. Her logins end either way. */
  bar(user: Names): Promise<boolean>;
  /** Voids every copy of her ArcotID, and ends her logins. By default nobody learns the new password. */
  resetPassword(user: Names, password?: string): Promise<void>;
  /** Replaces her security questions, or creates them, and lifts their lock. With a `loginStamp`, only while that login stands. */
  setQuestions(
    user: Names & { loginStamp?: string | undefined },
    qna: readonly QuestionAndAnswer[],
  ): Promise<void>;
}

export function helpDesk<Req>(options: HelpDeskOptions<Req>): HelpDesk {
  checkOptions(options, { ...STRATEGY_RULES, profileName: EXACT_NAME });
  const strategy = partsOf(options);
  const guards = guardsOf(strategy, 'helpDesk');
  const arcotIDInput = { profileName: options.profileName };
  const { client } = strategy;

  return {
    async statusOf(user) {
      const customer = new Customer(strategy, user, arcotIDInput);
      const [arcotID, questions, hasCodeLock] = await Promise.all([
        customer.fetchArcotID(),
        customer.fetchQuestions(),
        guards.codeGuesses.isLocked(customer.user),
      ]);
      return {
        arcotID: nameOfStatus(arcotID),
        validUntil: arcotID?.validityEndTime,
        questions: nameOfStatus(questions),
        codes: hasCodeLock ? 'locked' : 'active',
      };
    },

    async unlock(user) {
      const customer = new Customer(strategy, user, arcotIDInput);
      await customer.inTurn('unlock', { ends: NOTHING }, async (turn) => {
        // Only what is locked: enabling would also revive a credential that was disabled on purpose.
        if (nameOfStatus(await turn.read(() => customer.fetchArcotID())) === 'locked') {
          await turn.change(() => client.enableCredential({ ...customer.call, arcotIDInput }));
        }
        if (nameOfStatus(await turn.read(() => customer.fetchQuestions())) === 'locked') {
          await turn.change(() => client.enableCredential({ ...customer.call, qnaInput: {} }));
        }
        await resetCodes(guards, customer.user).catch((error: unknown) => {
          throw Object.assign(error as Error, { outcomeUnknown: true });
        });
      });
    },

    async bar(user) {
      const customer = new Customer(strategy, user, arcotIDInput);
      const barring = customer.inTurn('bar', { ends: EVERYTHING }, async (turn) => {
        const arcotID = await turn.read(() => customer.fetchArcotID());
        try {
          // Even if the fetch was refused, since we do not know that this always means "she has none".
          await turn.change(() => client.disableCredential({ ...customer.call, arcotIDInput }));
        } catch (error) {
          throw !arcotID && isRejection(error) ? refusal('no_arcotid') : error;
        }
        return true;
      });
      return barring.catch((error: unknown) => {
        if ((error as { code?: unknown }).code === 'no_arcotid') return false;
        throw error;
      });
    },

    async resetPassword(user, password = randomPassword()) {
      const customer = new Customer(strategy, user, arcotIDInput);
      check('password', password, FILLED_TEXT);
      const reset = { ...customer.call, arcotIDInput: { ...arcotIDInput, password } };
      await customer.inTurn('reset_password', { ends: EVERYTHING }, async (turn) => {
        const arcotID = await turn.read(() => customer.fetchArcotID());
        if (!arcotID) throw refusal('no_arcotid');
        // A reset may revive an ArcotID that is disabled.
        if (!userMayReplace(arcotID)) throw refusal('credential_status');
        await turn.change(() => client.resetCredential(reset));
      });
    },

    async setQuestions(user, qna) {
      const customer = new Customer(strategy, user, arcotIDInput);
      const checked = checkQuestions(qna);
      // She stays logged in, since she may be setting them herself. But the old answers prove nothing now.
      const plan = { ends: { logins: false, proofs: true }, loginStamp: user.loginStamp };
      await customer.inTurn('set_questions', plan, (turn) =>
        replaceQuestions(client, customer, turn, checked),
      );
    },
  };
}

/** 16 characters. The first four satisfy a profile that demands each kind. */
function randomPassword(): string {
  return `Aa1!${randomBytes(9).toString('base64url')}`;
}
