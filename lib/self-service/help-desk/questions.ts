// Replaces a user's security questions, for the help desk's `setQuestions`.
import type { AuthMinderClient } from '../../authminder/client';
import { badResponse } from '../../authminder/errors';
import { STATUS } from '../../authminder/messages/values';
import type { QuestionAndAnswer } from '../../authminder/types';
import type { Turn } from '../../guards/turn';
import { readQna } from '../shared/body';
import { exists, userMayReplace } from '../shared/credential-status';
import { type Customer, refusal } from './customer';

/** The list must be one that an enrolment would take, so that she can answer it later. */
export function checkQuestions(qna: unknown): QuestionAndAnswer[] {
  try {
    return readQna(qna);
  } catch (cause) {
    throw new TypeError((cause as Error).message, { cause });
  }
}

export async function replaceQuestions<Req>(
  client: AuthMinderClient,
  customer: Customer<Req>,
  turn: Turn,
  qna: QuestionAndAnswer[],
): Promise<void> {
  const before = await turn.read(() => customer.fetchQuestions());
  // A reset may revive questions that are disabled.
  if (exists(before) && !userMayReplace(before)) throw refusal('credential_status');
  const method = exists(before) ? 'resetCredential' : 'createCredential';
  await turn.change(() => client[method]({ ...customer.call, qnaInput: { qna } }));

  // It is not known whether a real server's reset replaces the whole list. We look before we lift a
  // lock, which may be all that keeps a thief from using an old answer.
  const after = await turn.read(() => customer.fetchQuestions());
  if (listOf(after?.questions ?? []) !== listOf(qna.map(({ question }) => question))) {
    throw badResponse('does not list just the new questions, so an old answer may still pass');
  }
  if (after?.status === STATUS.locked) {
    await turn.change(() => client.enableCredential({ ...customer.call, qnaInput: {} }));
  }
}

/** A server may change the questions' order, their case and the spaces around them. */
function listOf(questions: string[]): string {
  return JSON.stringify(questions.map((question) => question.trim().toLowerCase()).sort());
}
