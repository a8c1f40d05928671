import type { Request } from 'express';
import { OTP_KIND } from '../authminder/messages/operations';
import type { OtpKind } from '../authminder/types';
import { BOOLEAN, checkOptions } from '../common/options';
import { badRequestUnless } from './shared/body';
import { sendCodeOrQuestions, type ProofKind, readProof, withProvenUser } from './shared/proofs';
import { refuseIfRejected } from './shared/refusal';
import { createRoute, type SelfServiceRoute } from './shared/route';
import { CODE_RULES, type CodeOptions } from './codes/send-code';
import {
  dependenciesOf,
  type StrategyOrClient,
  strategyOrClientRules,
} from './shared/strategy-or-client';
import { ROUTE_RULES, type SelfServiceOptions } from './shared/request';
import { registerCodeRoute } from './codes/unbound-codes';

export interface RoamingOptions<Req = Request>
  extends SelfServiceOptions<Req>, StrategyOrClient<Req>, CodeOptions<Req> {
  /** Also accepts a one-time password of this kind. `sendOtp` implies `'otp'`. */
  otp?: OtpKind | undefined;
  /** False switches security questions off, which leaves `otp`. Default true. */
  questions?: boolean | undefined;
}

const RULES = {
  ...ROUTE_RULES,
  ...CODE_RULES,
  ...strategyOrClientRules('getArcotID'),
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
  const dependencies = dependenciesOf(options, sendOtp && '"sendOtp"');
  if (otpKind === 'otp') registerCodeRoute(dependencies, 'roaming', options);
  const settings = { action: 'download', kinds, otpKind, sendOtp, allowCode } as const;

  return createRoute(dependencies, options, 'download', async (request) => {
    if (!request.hasAny('otp', 'answers')) return sendCodeOrQuestions(request, settings);

    badRequestUnless(
      !request.hasAny('otp') || !request.hasAny('answers'),
      'Send "otp" or "answers", not both.',
    );
    const proof = readProof(request, settings, request.hasAny('otp') ? 'otp' : 'questions');
    return withProvenUser(request, settings, [proof], async ({ client, call }, user) => {
      const { arcotID } = await client.getArcotID({ ...call, ...user }).catch(refuseIfRejected);
      return { body: { arcotID, ...user } };
    });
  });
}
