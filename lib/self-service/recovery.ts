import type { Request } from 'express';
import { STATUS } from '../authminder/messages/values';
import type { CredentialOutput, CredentialRequest, User } from '../authminder/types';
import { checkOptions, rule } from '../common/options';
import { guardsOf } from '../guards/guards';
import { EVERYTHING } from '../guards/login-record';
import { Turn } from '../guards/turn';
import { CODE_RULES, type CodeOptions, needsSendOtp } from './codes/send-code';
import { userMayReplace } from './shared/credential-status';
import {
  NEW_PASSWORD_RULES,
  readNewPassword,
  type NewPasswordOptions,
} from './shared/new-password';
import { sendCodeOrQuestions, type ProofKind, readProof, withProvenUser } from './shared/proofs';
import { refuseIfRejected, rejected } from './shared/refusal';
import type { CallingRequest } from './shared/request';
import { createRoute, type SelfServiceRoute } from './shared/route';
import { type ChangeResult, resultOf, setNewPassword } from './shared/set-password';
import { partsOf } from './shared/strategy-option';

export interface RecoveryOptions<Req = Request> extends NewPasswordOptions<Req>, CodeOptions<Req> {
  /** All must pass, and name the same user. Whoever passes owns the account. Default: both. */
  proofs?: readonly ProofKind[] | undefined;
}

/** In the order that they are checked. The code comes first, so that a stranger cannot lock the questions here. */
const PROOFS: readonly ProofKind[] = ['otp', 'questions'];

const RULES = {
  ...NEW_PASSWORD_RULES,
  ...CODE_RULES,
  proofs: rule(
    "['otp', 'questions'], or an array with one of them",
    (proofs) =>
      Array.isArray(proofs) &&
      proofs.length > 0 &&
      PROOFS.filter((kind) => proofs.includes(kind)).length === proofs.length,
  ),
};

/** Middleware that sets a new password for a user who has forgotten theirs. Rate-limit it. */
export function recovery<Req extends object = Request>(
  options: RecoveryOptions<Req>,
): SelfServiceRoute<Req> {
  checkOptions(options, RULES);
  const { logins } = guardsOf(partsOf(options), 'recovery');
  const { sendOtp, allowCode, proofs: wanted = PROOFS } = options;
  if (wanted.includes('otp') && !sendOtp) throw needsSendOtp('recovery');
  const kinds = PROOFS.filter((kind) => wanted.includes(kind));
  const settings = { action: 'recover', kinds, sendOtp, allowCode } as const;

  return createRoute(options, 'recover', async (request) => {
    if (!request.hasAny('otp', 'answers', 'password')) {
      return sendCodeOrQuestions(request, settings);
    }

    const proofs = settings.kinds.map((kind) => readProof(request, settings, kind));
    const arcotIDInput = await readNewPassword(request, options);
    const startedAt = await logins.now();
    return withProvenUser(request, settings, proofs, (calling, user, codeSentAt = startedAt) => {
      const provenAt = Math.min(startedAt, codeSentAt);
      const turn = new Turn(logins, user, { ends: EVERYTHING, provenAt });
      const send = (): Promise<ChangeResult> =>
        turn.run(() => replaceArcotID(calling, turn, user, arcotIDInput));
      return setNewPassword(calling, options, { action: 'recover', user, send });
    });
  });
}

/** All of this is one turn, so the help desk cannot bar her between the check of the status and a change. */
async function replaceArcotID<Req extends object>(
  { client, call }: CallingRequest<Req>,
  turn: Turn,
  user: User,
  arcotIDInput: NonNullable<CredentialRequest['arcotIDInput']>,
): Promise<ChangeResult> {
  const theArcotID = { ...call, ...user, arcotIDInput: { profileName: arcotIDInput.profileName } };
  const fetchArcotID = async (): Promise<CredentialOutput | undefined> =>
    (await turn.read(() => client.fetchCredential(theArcotID))).arcotIDOutput;

  const before = await fetchArcotID().catch(refuseIfRejected);
  if (!before) throw rejected('no_arcotid');
  if (!userMayReplace(before)) throw rejected('credential_status');

  // An ArcotID that is both locked and expired has only one status. So the date is checked too, and
  // a lock is looked for again after the change.
  const isExpired = before.status === STATUS.expired || Number(before.validityEndTime) < Date.now();
  const method = isExpired ? 'reissueCredential' : 'resetCredential';
  const sending = turn.change(() => client[method]({ ...theArcotID, arcotIDInput }));
  const result = await resultOf(sending, user);
  if ('doubt' in result || before.status === STATUS.active) return result;

  try {
    const isLocked = (await fetchArcotID())?.status === STATUS.locked;
    if (isLocked) await turn.change(() => client.enableCredential(theArcotID));
    return result;
  } catch (cause) {
    return { ...result, failure: { cause } };
  }
}
