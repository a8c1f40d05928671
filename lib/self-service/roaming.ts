import type { Request } from 'express';
import type { AuthMinderClient } from '../authminder/client';
import { OTP_KIND } from '../authminder/messages/operations';
import type { OtpKind } from '../authminder/types';
import { BOOLEAN, checkOptions, FUNCTION, required, withMethods } from '../options';
import { demand } from './body';
import { prepareProof, type ProofKind, prove, readProof } from './proofs';
import { orRejected } from './refusal';
import { type Middleware, route, ROUTE_RULES, type SelfServiceOptions } from './route';
import type { SendOtp } from './send-code';

export interface RoamingOptions<Req = Request> extends SelfServiceOptions<Req> {
  client: AuthMinderClient;
  /** Also accepts a one-time password of this kind. */
  otp?: OtpKind | undefined;
  /** False switches security questions off, which leaves `otp`. Default true. */
  questions?: boolean | undefined;
  /** Lets users ask for a one-time password, which you deliver. Implies `otp: 'otp'`. */
  sendOtp?: SendOtp<Req> | undefined;
}

const RULES = {
  ...ROUTE_RULES,
  client: required(withMethods('an AuthMinderClient', 'getArcotID')),
  otp: OTP_KIND,
  questions: BOOLEAN,
  sendOtp: FUNCTION,
};

/** Middleware that hands out a user's ArcotID after a second authentication. Rate-limit it. */
export function roaming<Req extends object = Request>(
  options: RoamingOptions<Req>,
): Middleware<Req> {
  checkOptions(options, RULES);
  const { client, sendOtp, otp: otpKind = sendOtp && 'otp', questions = true } = options;
  if (sendOtp && otpKind !== 'otp') throw new TypeError(`With "sendOtp", "otp" can only be 'otp'.`);
  if (!questions && !otpKind) {
    throw new TypeError('"questions" can only be false when "otp" or "sendOtp" is set.');
  }
  const kinds: ProofKind[] = questions ? ['questions'] : [];
  if (otpKind) kinds.push('otp');
  const settings = { client, kinds, otpKind, sendOtp };

  return route(options, 'download', async (step) => {
    if (!step.has('otp', 'answers')) return prepareProof(step, settings);

    demand(!step.has('otp') || !step.has('answers'));
    const proof = readProof(step, settings, step.has('otp') ? 'otp' : 'questions');
    await step.begin();
    const user = await prove(step, [proof]);
    const { arcotID } = await client.getArcotID({ ...step.call, ...user }).catch(orRejected);
    return [200, { arcotID, ...user }];
  });
}
