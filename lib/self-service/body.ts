// Each reader gives a value that is within the limits, or ends the step with a 400.
import { isXmlText } from '../authminder/soap/text';
import { isObject } from '../objects';
import { MAX_ANSWERS, MAX_LENGTH } from './limits';
import { Refusal } from './refusal';

export function demand(condition: unknown): asserts condition {
  if (!condition) throw new Refusal('bad_request');
}

/** A name, a code, a question or an answer. */
export function readText(value: unknown): string {
  demand(isXmlText(value) && value.length <= MAX_LENGTH);
  demand(value.trim() !== '' && !/\p{Cc}/u.test(value));
  return value;
}

/** Exactly as typed: spaces count. */
export function readPassword(value: unknown): string {
  demand(isXmlText(value) && value !== '' && Array.from(value).length <= MAX_LENGTH);
  return value;
}

/**
 * Answers, each with its question under `key`. No list without an answer, and no answer counted
 * twice, is left for the server to judge.
 */
export function readAnswers(value: unknown, key: string): [question: string, answer: string][] {
  demand(Array.isArray(value) && value.length > 0 && value.length <= MAX_ANSWERS);
  const answers = value.map((each: unknown): [string, string] => {
    demand(isObject(each));
    return [readText(each[key]), readText(each.answer)];
  });
  demand(new Map(answers).size === answers.length);
  return answers;
}
