import type { Request } from 'express';
import type { AuthMinderClient } from '../authminder/client';
import { STATUS } from '../authminder/messages/values';
import { checkOptions, FUNCTION, required, rule, withMethods } from '../options';
import { change, NEW_PASSWORD_RULES, newPassword, type NewPasswordOptions } from './new-password';
import { prepareProof, type ProofKind, prove, readProof } from './proofs';
import { orRejected, Refusal } from './refusal';
import { type Middleware, route } from './route';
import type { SendOtp } from './send-code';

export interface RecoveryOptions<Req = Request> extends NewPasswordOptions<Req> {
  client: AuthMinderClient;
  /** All must pass, in this order, and name the same user. Whoever passes owns the account. */
  proofs: readonly ProofKind[];
  /** Lets users ask for a one-time password, which you deliver. */
  sendOtp?: SendOtp<Req> | undefined;
}

const RULES = {
  ...NEW_PASSWORD_RULES,
  client: required(withMethods('an AuthMinderClient', 'resetCredential')),
  proofs: required(
    rule(
      "['otp', 'questions'], or an array with one of them",
      (proofs) =>
        Array.isArray(proofs) &&
        proofs.length > 0 &&
        ['otp', 'questions'].filter((kind) => proofs.includes(kind)).length === proofs.length,
    ),
  ),
  sendOtp: FUNCTION,
};

/** Never an ArcotID that an administrator has disabled, nor one in a state that we do not know. */
const RECOVERABLE: unknown[] = [STATUS.active, STATUS.locked, STATUS.expired];

/** Middleware that sets a new password for a user who has forgotten theirs. Rate-limit it. */
export function recovery<Req extends object = Request>(
  options: RecoveryOptions<Req>,
): Middleware<Req> {
  checkOptions(options, RULES);
  const { client, sendOtp } = options;
  const settings = { client, kinds: [...options.proofs], sendOtp };

  return route(options, 'recover', async (step) => {
    if (!step.has('otp', 'answers', 'password')) return prepareProof(step, settings);

    const proofs = settings.kinds.map((kind) => readProof(step, settings, kind));
    const arcotIDInput = await newPassword(step, options);
    await step.begin();
    const user = await prove(step, proofs);

    const theArcotID = { ...step.call, ...user, arcotIDInput: {} };
    const { arcotIDOutput: before } = await client.fetchCredential(theArcotID).catch(orRejected);
    if (!before || !RECOVERABLE.includes(before.status)) throw new Refusal('rejected');
    // The status of one that is both locked and expired shows only one of the two.
    const isExpired =
      before.status === STATUS.expired || Number(before.validityEndTime) < Date.now();

    async function unlock(): Promise<void> {
      const { arcotIDOutput: now } = await client.fetchCredential(theArcotID);
      if (now?.status === STATUS.locked) await client.enableCredential(theArcotID);
    }
    return change(step, client, {
      method: isExpired ? 'reissueCredential' : 'resetCredential',
      user,
      arcotIDInput,
      afterwards: before.status === STATUS.active ? undefined : unlock,
    });
  });
}
