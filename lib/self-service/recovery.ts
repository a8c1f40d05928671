import type { Request } from 'express';
import { STATUS } from '../authminder/messages/values';
import { checkOptions, required, rule } from '../common/options';
import {
  change,
  NEW_PASSWORD_RULES,
  newPassword,
  type NewPasswordOptions,
} from './shared/new-password';
import { prepareProof, type ProofKind, readProof, withProof } from './shared/proofs';
import { orRejected, Refusal } from './shared/refusal';
import { route, type SelfServiceRoute } from './shared/route';
import { CODE_RULES, type CodeOptions } from './codes/send-code';
import { sourceOf, type SourceOptions, sourceRules } from './shared/strategy-or-client';
import { isOpen } from './shared/credential-status';
import { registerCodeRoute } from './codes/unbound-codes';

export interface RecoveryOptions<Req = Request>
  extends NewPasswordOptions<Req>, SourceOptions<Req>, CodeOptions<Req> {
  /** All must pass, in this order, and name the same user. Whoever passes owns the account. */
  proofs: readonly ProofKind[];
}

const RULES = {
  ...NEW_PASSWORD_RULES,
  ...CODE_RULES,
  ...sourceRules('resetCredential'),
  proofs: required(
    rule(
      "['otp', 'questions'], or an array with one of them",
      (proofs) =>
        Array.isArray(proofs) &&
        proofs.length > 0 &&
        ['otp', 'questions'].filter((kind) => proofs.includes(kind)).length === proofs.length,
    ),
  ),
};

/** Middleware that sets a new password for a user who has forgotten theirs. Rate-limit it. */
export function recovery<Req extends object = Request>(
  options: RecoveryOptions<Req>,
): SelfServiceRoute<Req> {
  checkOptions(options, RULES);
  const { sendOtp, allowCode, proofs: kinds } = options;
  const source = sourceOf(options, sendOtp && kinds.includes('otp') ? '"sendOtp"' : undefined);
  const settings = { action: 'recover', kinds: [...kinds], sendOtp, allowCode } as const;
  const { client } = source;
  if (kinds.includes('otp')) registerCodeRoute(client, 'recovery', sendOtp !== undefined);

  return route(source, options, 'recover', async (step) => {
    if (!step.has('otp', 'answers', 'password')) return prepareProof(step, settings);

    const proofs = settings.kinds.map((kind) => readProof(step, settings, kind));
    const arcotIDInput = await newPassword(step, options);
    return withProof(step, settings, proofs, async (user) => {
      const theArcotID = { ...step.call, ...user, arcotIDInput: {} };
      const { arcotIDOutput: before } = await client.fetchCredential(theArcotID).catch(orRejected);
      if (!before || !isOpen(before)) throw new Refusal('rejected');
      // The status of one that is both locked and expired shows only one of the two.
      const isExpired =
        before.status === STATUS.expired || Number(before.validityEndTime) < Date.now();

      async function unlock(): Promise<void> {
        const { arcotIDOutput: now } = await client.fetchCredential(theArcotID);
        if (now?.status === STATUS.locked) await client.enableCredential(theArcotID);
      }
      return change(step, options, {
        method: isExpired ? 'reissueCredential' : 'resetCredential',
        user,
        arcotIDInput,
        afterwards: before.status === STATUS.active ? undefined : unlock,
      });
    });
  });
}
