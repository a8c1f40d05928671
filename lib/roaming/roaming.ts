import { randomUUID } from 'node:crypto';
import type { Request } from 'express';
import type { AuthMinderClient } from '../authminder/client';
import { isRejection } from '../authminder/errors';
import { OTP_KIND } from '../authminder/messages/operations';
import type { OtpKind } from '../authminder/types';
import { catchUp, noteSession } from '../challenges/sessions';
import { BOOLEAN, checkOptions, required, withMethods } from '../options';
import { asError } from '../web/as-error';
import { bodyOf } from '../web/body';
import { belongsTo, CALL_RULES, type CallOptions, callValues } from '../web/call-options';
import { forbidCaching, type PlainResponse, sendJson } from '../web/json';
import { LIMITS, readStep, type Step } from './steps';

export interface RoamingOptions<Req = Request> extends CallOptions<Req> {
  client: AuthMinderClient;
  /** Also accepts a one-time password of this kind. */
  otp?: OtpKind;
  /** False switches security questions off, which leaves `otp`. Default true. */
  questions?: boolean;
}

const RULES = {
  ...CALL_RULES,
  client: required(withMethods('an AuthMinderClient', 'getArcotID')),
  otp: OTP_KIND,
  questions: BOOLEAN,
};

type Outcome = [status: number, body: object];

const BAD_REQUEST: Outcome = [
  400,
  { code: 'bad_request', message: `Send a step that this route offers, with ${LIMITS}.` },
];
// One answer for every cause, so that the browser learns nothing more of the account.
const REJECTED: Outcome = [401, { code: 'rejected', message: 'The request was refused.' }];

/** Middleware that hands out a user's ArcotID after a second authentication. Rate-limit it. */
export function roaming<Req extends object = Request>(
  options: RoamingOptions<Req>,
): (req: Req, res: PlainResponse, next: (error: Error) => void) => void {
  checkOptions(options, RULES);
  const { client, otp: otpKind, questions = true, ...callOptions } = options;
  if (!questions && !otpKind) {
    throw new TypeError('"questions" can only be false when "otp" is set.');
  }
  const isOffered = ({ kind }: Step): boolean =>
    kind === 'otp' ? otpKind !== undefined : questions;

  async function take(step: Step, req: Req): Promise<Outcome> {
    const { clientTxnId = randomUUID(), ...values } = await callValues(req, callOptions);
    const call = { ...values, clientTxnId };

    if (step.kind === 'questions') {
      const { qna } = await client.getQuestions({
        ...call,
        userName: step.userName,
        fetchAnswers: false,
      });
      if (qna.length === 0) return REJECTED;
      return [
        200,
        { questions: qna.map(({ questionID, question }) => ({ id: questionID, text: question })) },
      ];
    }

    const proven = await (step.kind === 'answers'
      ? client.verifyAnswers({ ...call, qna: step.qna })
      : client.verifyOtp({ ...call, userName: step.userName, otp: step.otp, kind: otpKind }));
    if (!belongsTo(proven, call.orgName)) return REJECTED;

    // The user whom the server named, never one named by the request.
    const { userName, orgName } = proven;
    const { arcotID } = await client.getArcotID({ ...call, userName, orgName });
    return [200, { arcotID, userName, orgName }];
  }

  async function respond(req: Req): Promise<Outcome> {
    const step = readStep(bodyOf(req));
    if (!step || !isOffered(step)) return BAD_REQUEST;
    await noteSession(req).catch(() => undefined);
    try {
      return await take(step, req);
    } catch (error) {
      if (isRejection(error)) return REJECTED;
      throw error;
    } finally {
      await catchUp(req).catch(() => undefined);
    }
  }

  return (req, res, next) => {
    forbidCaching(res);
    respond(req)
      .then(([status, body]) => sendJson(res, status, body))
      .catch((thrown: unknown) => next(asError(thrown)));
  };
}
