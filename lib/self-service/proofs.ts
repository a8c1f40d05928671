// The second authentication that roaming and recovery share: a code, security questions or both.
import type { AuthMinderClient } from '../authminder/client';
import type { OtpKind, User } from '../authminder/types';
import { belongsTo, type CallValues } from '../web/call-options';
import { demand, readAnswers, readText } from './body';
import { orRejected, Refusal } from './refusal';
import type { Answer, Step } from './route';
import { type SendOtp, sendCode } from './send-code';

export type ProofKind = 'otp' | 'questions';

/** A proof that has been read from the body. Verifying it spends it. */
type Proof = (call: CallValues) => Promise<User>;

export interface ProofSettings<Req> {
  client: AuthMinderClient;
  /** The kinds that the route takes. */
  kinds: readonly ProofKind[];
  otpKind?: OtpKind;
  sendOtp?: SendOtp<Req>;
}

/** The two steps that come before a proof: sending a code, and showing the questions. */
export async function prepareProof<Req extends object>(
  step: Step<Req>,
  { client, kinds, sendOtp }: ProofSettings<Req>,
): Promise<Answer> {
  const userName = readText(step.field('userName'));
  if (step.has('send')) {
    demand(step.field('send') === 'otp' && kinds.includes('otp') && sendOtp);
    await step.begin('send_otp');
    await sendCode(step, client, userName, sendOtp);
    return [202, {}];
  }

  demand(kinds.includes('questions'));
  await step.begin('questions');
  const { qna } = await client
    .getQuestions({ ...step.call, userName, fetchAnswers: false })
    .catch(orRejected);
  if (qna.length === 0) throw new Refusal('rejected');
  return [200, { questions: qna.map(({ questionID: id, question: text }) => ({ id, text })) }];
}

export function readProof<Req extends object>(
  step: Step<Req>,
  { client, kinds, otpKind }: ProofSettings<Req>,
  kind: ProofKind,
): Proof {
  demand(kinds.includes(kind) && !step.has('send'));
  if (kind === 'otp') {
    const [userName, otp] = [readText(step.field('userName')), readText(step.field('otp'))];
    return (call) => client.verifyOtp({ ...call, userName, otp, kind: otpKind });
  }
  const qna = readAnswers(step.field('answers'), 'id').map(([questionID, answer]) => ({
    questionID,
    answer,
  }));
  return (call) => client.verifyAnswers({ ...call, qna });
}

/** The user whom AuthMinder names for every one of the proofs. The request's own name never counts. */
export async function prove<Req extends object>(step: Step<Req>, proofs: Proof[]): Promise<User> {
  let proven: User | undefined;
  for (const verify of proofs) {
    const named = await verify(step.call).catch(orRejected);
    proven ??= named;
    // Exactly, since we do not know whether two names that differ in case are one user.
    const isSame = named.userName === proven.userName && named.orgName === proven.orgName;
    if (!isSame || !belongsTo(named, step.call.orgName)) throw new Refusal('rejected');
  }
  demand(proven);
  return step.admit(proven);
}
