// How a user proves who they are without their ArcotID: by a code, by security questions, or by
// both. Roaming and recovery share this.
import { ownerOf } from '../../adapters/sessions';
import { belongsTo } from '../../authminder/names';
import type { Answer, OtpKind, User } from '../../authminder/types';
import { PAUSE_SECONDS } from '../../guards/code-limit';
import { withCheckedCode } from '../codes/check-code';
import { type CodeOptions, type CodeRequest, sendCode } from '../codes/send-code';
import { badRequestUnless, readAnswers, readCode, readUserName } from './body';
import { refuseIfRejected, rejected } from './refusal';
import type { CallingRequest, RouteRequest } from './request';
import type { Success } from './route';

export type ProofKind = 'otp' | 'questions';

export interface ProofSettings<Req> extends CodeOptions<Req>, Pick<CodeRequest, 'action'> {
  /** The kinds that the route takes. */
  kinds: readonly ProofKind[];
  otpKind?: OtpKind;
}

/** A proof as the body gives it, not yet verified. */
type Proof =
  | { kind: 'otp'; userName: string; otp: string; otpKind?: OtpKind }
  | { kind: 'questions'; qna: Answer[] };

/** Serves the requests that come before a proof: one for a code, or one for the questions. */
export function sendCodeOrQuestions<Req extends object>(
  request: RouteRequest<Req>,
  settings: ProofSettings<Req>,
): Promise<Success> {
  const userName = readUserName(request.field('userName'));
  if (request.hasAny('send')) return serveCodeRequest(request, settings, userName);
  return serveQuestionsRequest(request, settings, userName);
}

async function serveCodeRequest<Req extends object>(
  request: RouteRequest<Req>,
  { kinds, sendOtp, allowCode, action }: ProofSettings<Req>,
  userName: string,
): Promise<Success> {
  badRequestUnless(
    kinds.includes('otp') && sendOtp,
    'This route sends no codes: it has no "sendOtp", or takes none.',
  );
  badRequestUnless(request.field('send') === 'otp', `"send" must be 'otp'.`);
  request.noteAction('send_otp');
  const hiddenFailure = await request.callAuthMinder((calling) =>
    sendCode(calling, { userName, action, sendOtp, allowCode }),
  );
  // The header always has the whole pause. The time that is really left would show that the user exists.
  return {
    status: 202,
    headers: { 'Retry-After': String(PAUSE_SECONDS) },
    body: {},
    hiddenFailure,
  };
}

async function serveQuestionsRequest<Req extends object>(
  request: RouteRequest<Req>,
  { kinds }: ProofSettings<Req>,
  userName: string,
): Promise<Success> {
  badRequestUnless(kinds.includes('questions'), 'This route asks no questions: it wants "otp".');
  request.noteAction('questions');
  const { qna } = await request.callAuthMinder(({ client, call }) =>
    client.getQuestions({ ...call, userName, fetchAnswers: false }).catch(refuseIfRejected),
  );
  if (qna.length === 0) throw rejected('no_questions');
  const questions = qna.map(({ questionID, question }) => ({ id: questionID, text: question }));
  return { body: { questions } };
}

/** Reads one kind of proof from the body. */
export function readProof<Req extends object>(
  request: RouteRequest<Req>,
  { kinds, otpKind }: ProofSettings<Req>,
  kind: ProofKind,
): Proof {
  request.noteClaimedNames();
  const fieldName = kind === 'otp' ? 'otp' : 'answers';
  badRequestUnless(kinds.includes(kind), `This route takes no "${fieldName}".`);
  badRequestUnless(
    !request.hasAny('send'),
    '"send" is a step of its own, which takes only "userName".',
  );
  if (kind === 'otp') {
    const userName = readUserName(request.field('userName'));
    return { kind, userName, otp: readCode(request.field('otp')), otpKind };
  }
  const answers = readAnswers(request.field('answers'), 'answers', 'id');
  return { kind, qna: answers.map(([questionID, answer]) => ({ questionID, answer })) };
}

/**
 * Verifies the proofs, and runs `work` for the user whom they prove. `work` is passed in because a
 * code that we have sent is used up only if that succeeds too. `codeSentAt` is on the database's clock.
 */
export async function withProvenUser<Req extends object>(
  request: RouteRequest<Req>,
  { sendOtp, action }: ProofSettings<Req>,
  proofs: Proof[],
  work: (request: CallingRequest<Req>, user: User, codeSentAt?: number) => Promise<Success>,
): Promise<Success> {
  const call = await request.newCallValues();
  request.noteClaimedNames(call.orgName);
  return request.callAuthMinderWith(call, async (calling) => {
    // A code from the user's own token has no record.
    const code = proofs.find((proof) => proof.kind === 'otp');
    if (!code || !sendOtp) return work(calling, await verifyAll(calling, proofs));

    const requested = { userName: code.userName, orgName: call.orgName };
    const binding = { owner: ownerOf(request.req), action, requested };
    return withCheckedCode(calling, binding, code.otp, async (user, sentAt) =>
      work(calling, await verifyAll(calling, proofs, user), sentAt),
    );
  });
}

/** Gives the user whom AuthMinder names for every proof. The name in the request never counts. */
async function verifyAll<Req extends object>(
  request: CallingRequest<Req>,
  proofs: Proof[],
  provenByCode?: User,
): Promise<User> {
  let first: User | undefined;
  for (const proof of proofs) {
    const isChecked = proof.kind === 'otp' && provenByCode;
    const user = isChecked ? provenByCode : await verifyOne(request, proof).catch(refuseIfRejected);
    first ??= request.noteUser(user);
    // The names must match exactly, since we do not know whether "Ann" and "ann" can be two users.
    const isSameUser = user.userName === first.userName && user.orgName === first.orgName;
    if (!belongsTo(user, request.call.orgName)) throw rejected('other_organization');
    if (!isSameUser) throw rejected('other_user');
  }
  if (!first) throw rejected('malformed');
  return request.checkAllowed(first);
}

function verifyOne<Req extends object>(
  { client, call }: CallingRequest<Req>,
  proof: Proof,
): Promise<User> {
  if (proof.kind === 'questions') return client.verifyAnswers({ ...call, qna: proof.qna });
  const { userName, otp, otpKind } = proof;
  return client.verifyOtp({ ...call, userName, otp, kind: otpKind });
}
