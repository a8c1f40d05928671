import type { Request } from 'express';
import { OTP_KIND } from '../authminder/messages/operations';
import type { OtpKind } from '../authminder/types';
import { BOOLEAN, checkOptions } from '../common/options';
import { demand } from './shared/body';
import { prepareProof, type ProofKind, readProof, withProof } from './shared/proofs';
import { orRejected } from './shared/refusal';
import { route, type SelfServiceRoute } from './shared/route';
import { CODE_RULES, type CodeOptions } from './codes/send-code';
import { sourceOf, type SourceOptions, sourceRules } from './shared/strategy-or-client';
import { ROUTE_RULES, type SelfServiceOptions } from './shared/request';
import { registerCodeRoute } from './codes/unbound-codes';

export interface RoamingOptions<Req = Request>
  extends SelfServiceOptions<Req>, SourceOptions<Req>, CodeOptions<Req> {
  /** Also accepts a one-time password of this kind. `sendOtp` implies `'otp'`. */
  otp?: OtpKind | undefined;
  /** False switches security questions off, which leaves `otp`. Default true. */
  questions?: boolean | undefined;
}

const RULES = {
  ...ROUTE_RULES,
  ...CODE_RULES,
  ...sourceRules('getArcotID'),
  otp: OTP_KIND,
  questions: BOOLEAN,
};

/** Middleware that hands out a user's ArcotID after a second authentication. Rate-limit it. */
export function roaming<Req extends object = Request>(
  options: RoamingOptions<Req>,
): SelfServiceRoute<Req> {
  checkOptions(options, RULES);
  const { sendOtp, allowCode, otp: otpKind = sendOtp && 'otp', questions = true } = options;
  if (sendOtp && otpKind !== 'otp') throw new TypeError(`With "sendOtp", "otp" can only be 'otp'.`);
  if (!questions && !otpKind) {
    throw new TypeError('"questions" can only be false when "otp" or "sendOtp" is set.');
  }
  const kinds: ProofKind[] = questions ? ['questions'] : [];
  if (otpKind) kinds.push('otp');
  const source = sourceOf(options, sendOtp && '"sendOtp"');
  if (otpKind === 'otp') registerCodeRoute(source.client, 'roaming', sendOtp !== undefined);
  const settings = { action: 'download', kinds, otpKind, sendOtp, allowCode } as const;

  return route(source, options, 'download', async (step) => {
    if (!step.has('otp', 'answers')) return prepareProof(step, settings);

    demand(!step.has('otp') || !step.has('answers'), 'Send "otp" or "answers", not both.');
    const proof = readProof(step, settings, step.has('otp') ? 'otp' : 'questions');
    return withProof(step, settings, [proof], async (user) => {
      const { arcotID } = await step.client.getArcotID({ ...step.call, ...user }).catch(orRejected);
      return [200, { arcotID, ...user }];
    });
  });
}
