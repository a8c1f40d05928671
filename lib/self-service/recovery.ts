import type { Request } from 'express';
import { STATUS } from '../authminder/messages/values';
import { checkOptions, rule } from '../common/options';
import { guardsOf } from '../web/login-for-routes';
import {
  setNewPassword,
  NEW_PASSWORD_RULES,
  readNewPassword,
  type NewPasswordOptions,
} from './shared/new-password';
import { sendCodeOrQuestions, type ProofKind, readProof, withProvenUser } from './shared/proofs';
import { refuseIfRejected, rejected } from './shared/refusal';
import { createRoute, type SelfServiceRoute } from './shared/route';
import { CODE_RULES, type CodeOptions, needsSendOtp } from './codes/send-code';
import { partsOf } from './shared/strategy-option';
import { userMayReplace } from './shared/credential-status';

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
  guardsOf(partsOf(options), 'recovery');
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
    return withProvenUser(request, settings, proofs, async (calling, user) => {
      const theArcotID = {
        ...calling.call,
        ...user,
        arcotIDInput: { profileName: arcotIDInput.profileName },
      };
      const { arcotIDOutput: before } = await calling.client
        .fetchCredential(theArcotID)
        .catch(refuseIfRejected);
      if (!before) throw rejected('no_arcotid');
      if (!userMayReplace(before)) throw rejected('credential_status');
      // An ArcotID that is both locked and expired has only one status. So the date is checked too, and
      // a lock is looked for again after the change.
      const isExpired =
        before.status === STATUS.expired || Number(before.validityEndTime) < Date.now();

      return setNewPassword(calling, options, {
        action: 'recover',
        method: isExpired ? 'reissueCredential' : 'resetCredential',
        user,
        arcotIDInput,
        unlock: before.status !== STATUS.active,
      });
    });
  });
}
