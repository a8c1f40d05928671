// The second authentication that roaming and recovery share: a code, security questions or both.
import type { OtpKind, User } from '../../authminder/types';
import { belongsTo } from '../../web/call-options';
import { demand, readAnswers, readCode, readUserName } from './body';
import { BoundCode, type Check } from '../codes/bound-code';
import { orRejected, Refusal } from './refusal';
import type { Answer } from './route';
import { type CodeOptions, type CodeRequest, sendCode } from '../codes/send-code';
import type { Step } from './request';

export type ProofKind = 'otp' | 'questions';

export interface ProofSettings<Req> extends CodeOptions<Req>, Pick<CodeRequest, 'action'> {
  /** The kinds that the route takes. */
  kinds: readonly ProofKind[];
  otpKind?: OtpKind;
}

/** A proof that has been read from the body. Verifying it spends it. */
interface Proof {
  verify(check: Check): Promise<User>;
  /** Whose code it is said to be. */
  userName?: string;
}

/** The two steps that come before a proof: sending a code, and showing the questions. */
export async function prepareProof<Req extends object>(
  step: Step<Req>,
  settings: ProofSettings<Req>,
): Promise<Answer> {
  const { kinds, sendOtp } = settings;
  const userName = readUserName(step.field('userName'));
  if (step.has('send')) {
    demand(
      kinds.includes('otp') && sendOtp,
      'This route sends no codes: it has no "sendOtp", or takes none.',
    );
    demand(step.field('send') === 'otp', `"send" must be 'otp'.`);
    await step.begin('send_otp');
    const send = (beforeMaking?: () => Promise<unknown>): Promise<User | undefined> =>
      sendCode(step, { ...settings, sendOtp, userName, beforeMaking });
    await (boundCode(step, settings, userName)?.issue(send) ?? send());
    return [202, {}];
  }

  demand(kinds.includes('questions'), 'This route asks no questions: it wants "otp".');
  await step.begin('questions');
  const { qna } = await step.client
    .getQuestions({ ...step.call, userName, fetchAnswers: false })
    .catch(orRejected);
  if (qna.length === 0) throw new Refusal('rejected');
  return [200, { questions: qna.map(({ questionID: id, question: text }) => ({ id, text })) }];
}

export function readProof<Req extends object>(
  step: Step<Req>,
  { kinds, otpKind }: ProofSettings<Req>,
  kind: ProofKind,
): Proof {
  const { client } = step;
  demand(kinds.includes(kind), `This route takes no "${kind === 'otp' ? 'otp' : 'answers'}".`);
  demand(!step.has('send'), '"send" is a step of its own, which takes only "userName".');
  if (kind === 'otp') {
    const [userName, otp] = [readUserName(step.field('userName')), readCode(step.field('otp'))];
    const verify = (): Promise<User> =>
      client.verifyOtp({ ...step.call, userName, otp, kind: otpKind });
    return { userName, verify: (check) => check(otp, verify) };
  }
  const qna = readAnswers(step.field('answers'), 'answers', 'id').map(([questionID, answer]) => ({
    questionID,
    answer,
  }));
  return { verify: () => client.verifyAnswers({ ...step.call, qna }) };
}

/**
 * Runs `work` for the user whom AuthMinder names for every one of the proofs. The request's own
 * name never counts.
 */
export async function withProof<Req extends object>(
  step: Step<Req>,
  settings: ProofSettings<Req>,
  proofs: Proof[],
  work: (user: User) => Promise<Answer>,
): Promise<Answer> {
  async function prove(check: Check): Promise<Answer> {
    let proven: User | undefined;
    for (const proof of proofs) {
      const named = await proof.verify(check).catch(orRejected);
      proven ??= step.named(named);
      // Exactly, since we do not know whether two names that differ in case are one user.
      const isSame = named.userName === proven.userName && named.orgName === proven.orgName;
      if (!isSame || !belongsTo(named, step.call.orgName)) throw new Refusal('rejected');
    }
    if (!proven) throw new Refusal('rejected');
    return work(await step.admit(proven));
  }

  await step.begin();
  const claimed = proofs.find(({ userName }) => userName)?.userName;
  const bound = claimed === undefined ? undefined : boundCode(step, settings, claimed);
  return bound ? bound.attempt(prove) : prove((_otp, verify) => verify());
}

/** Only a code that the route sends is bound, and only through a strategy's store. */
function boundCode<Req extends object>(
  { req, store, call, client }: Step<Req>,
  { sendOtp, action }: ProofSettings<Req>,
  userName: string,
): BoundCode | undefined {
  if (!store || !sendOtp) return undefined;
  return new BoundCode(req, store, action, { userName, orgName: call.orgName }, async () => {
    return (await client.fetchCredential({ ...call, userName })).arcotIDOutput;
  });
}
