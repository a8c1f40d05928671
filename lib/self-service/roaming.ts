import type { Request } from 'express';
import { OTP_KIND } from '../authminder/messages/operations';
import type { OtpKind } from '../authminder/types';
import { BOOLEAN, checkOptions } from '../common/options';
import { guardsOf } from '../guards/guards';
import { CODE_RULES, type CodeOptions, needsSendOtp } from './codes/send-code';
import { badRequestUnless } from './shared/body';
import { sendCodeOrQuestions, type ProofKind, readProof, withProvenUser } from './shared/proofs';
import { loginsEnded, refuseIfRejected } from './shared/refusal';
import { ROUTE_RULES, type SelfServiceOptions } from './shared/request';
import { createRoute, type SelfServiceRoute } from './shared/route';
import { partsOf } from './shared/strategy-option';

export interface RoamingOptions<Req = Request> extends SelfServiceOptions<Req>, CodeOptions<Req> {
  /** Also accepts a code from the user's own token, `'oath'` or `'arcot'`. `'otp'` goes with `sendOtp`. */
  otp?: OtpKind | undefined;
  /** False switches security questions off, which leaves `otp`. Default true. */
  questions?: boolean | undefined;
}

const RULES = {
  ...ROUTE_RULES,
  ...CODE_RULES,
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
  if (!sendOtp && otpKind === 'otp') throw needsSendOtp('roaming');
  if (sendOtp) guardsOf(partsOf(options), 'roaming with "sendOtp"');
  if (!questions && !otpKind) {
    throw new TypeError('"questions" can only be false when "otp" or "sendOtp" is set.');
  }
  const kinds: ProofKind[] = questions ? ['questions'] : [];
  if (otpKind) kinds.push('otp');
  const settings = { action: 'download', kinds, otpKind, sendOtp, allowCode } as const;

  return createRoute(options, 'download', async (request) => {
    if (!request.hasAny('otp', 'answers')) return sendCodeOrQuestions(request, settings);

    badRequestUnless(
      !request.hasAny('otp') || !request.hasAny('answers'),
      'Send "otp" or "answers", not both.',
    );
    const proof = readProof(request, settings, request.hasAny('otp') ? 'otp' : 'questions');
    return withProvenUser(request, settings, [proof], async (calling, user, codeSentAt) => {
      if (
        codeSentAt !== undefined &&
        (await calling.guards.logins.haveProofsEnded(user, codeSentAt))
      ) {
        throw loginsEnded();
      }
      const { client, call } = calling;
      const { arcotID } = await client.getArcotID({ ...call, ...user }).catch(refuseIfRejected);
      return { body: { arcotID, ...user } };
    });
  });
}
