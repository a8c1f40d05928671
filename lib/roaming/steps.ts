import { isXmlText } from '../authminder/soap/text';
import type { Answer } from '../authminder/types';
import { isObject } from '../objects';
import { field } from '../web/body';

const MAX_ANSWERS = 10;
const MAX_LENGTH = 256;

export const LIMITS = `1 to ${MAX_ANSWERS} answers to different questions, and texts of 1 to ${MAX_LENGTH} characters`;

export type Step =
  | { kind: 'questions'; userName: string }
  | { kind: 'answers'; qna: Answer[] }
  | { kind: 'otp'; userName: string; otp: string };

/** What the body asks for, or nothing if that is unclear or over the limits. */
export function readStep(body: Record<string, unknown>): Step | undefined {
  const [userName, answers, otp] = ['userName', 'answers', 'otp'].map((name) => field(body, name));
  if (answers !== undefined) return otp === undefined ? readAnswers(answers) : undefined;
  if (!isText(userName)) return undefined;
  if (otp === undefined) return { kind: 'questions', userName };
  return isText(otp) ? { kind: 'otp', userName, otp } : undefined;
}

/** No list without an answer, and no answer counted twice, is left for the server to judge. */
function readAnswers(answers: unknown): Step | undefined {
  if (!Array.isArray(answers) || answers.length === 0 || answers.length > MAX_ANSWERS) {
    return undefined;
  }
  const qna: Answer[] = [];
  for (const each of answers as unknown[]) {
    if (!isObject(each) || !isText(each.id) || !isText(each.answer)) return undefined;
    if (qna.some(({ questionID }) => questionID === each.id)) return undefined;
    qna.push({ questionID: each.id, answer: each.answer });
  }
  return { kind: 'answers', qna };
}

function isText(value: unknown): value is string {
  return (
    isXmlText(value) && value.length <= MAX_LENGTH && value.trim() !== '' && !/\p{Cc}/u.test(value)
  );
}
