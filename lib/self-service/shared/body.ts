// Each reader gives a value that is within the limits, or ends the step with a 400 that says why.
import type { IncomingHttpHeaders } from 'node:http';
import { isXmlText } from '../../authminder/soap/text';
import { isObject } from '../../common/objects';
import { Refusal } from './refusal';

const MAX_ANSWERS = 10;
const MAX_LENGTH = 256;

/** The message never quotes the request. */
export function demand(condition: unknown, message: string): asserts condition {
  if (!condition) throw new Refusal('bad_request', { message });
}

/** A page of any site can post a form here, with the user's cookies. It cannot post JSON. */
export function demandOwnSite({ headers = {} }: { headers?: IncomingHttpHeaders }): void {
  const { 'content-type': type = '', 'sec-fetch-site': site, origin } = headers;
  if (/^application\/([\w.-]+\+)?json\s*(;|$)/i.test(type)) return;
  // Old browsers, and all over plain HTTP, say it only in Origin.
  const ownHosts = [headers.host, headers['x-forwarded-host']];
  const isForeign = site
    ? site === 'cross-site'
    : origin !== undefined && !ownHosts.includes(origin.replace(/^\w+:\/\//, ''));
  demand(!isForeign, 'A request from another site must be JSON.');
}

function readText(value: unknown, name: string): string {
  demand(
    isXmlText(value) && value.length <= MAX_LENGTH && value.trim() && !/\p{Cc}/u.test(value),
    `${name} must be a text of 1 to ${MAX_LENGTH} characters that is not blank, and has no control character.`,
  );
  return value;
}

/** Without the space that a phone's keyboard adds, and in one Unicode form. */
export function readUserName(value: unknown): string {
  return readText(value, '"userName"').trim().normalize();
}

/** In ASCII digits, and without what comes along when a code is pasted, or typed in groups. */
export function readCode(value: unknown): string {
  const text = typeof value === 'string' && value.length <= MAX_LENGTH ? value : '';
  const bare = text
    .normalize('NFKC')
    .replace(/\p{Nd}/gu, asciiDigit)
    .replace(/[\s\p{Cf}]/gu, '')
    .replace(/(?<=\d)\p{Pd}(?=\d)/gu, '');
  return /^[\da-z]{4,}$/i.test(bare) ? bare : readText(value, '"otp"');
}

/** Unicode keeps each script's digits together and in order, in runs of ten that begin at zero. */
function asciiDigit(digit: string): string {
  const codePoint = digit.codePointAt(0) as number;
  let first = codePoint;
  while (/\p{Nd}/u.test(String.fromCodePoint(first - 1))) first -= 1;
  return String((codePoint - first) % 10);
}

/** Exactly as typed: spaces and the Unicode form count. */
export function readPassword(value: unknown): string {
  demand(
    isXmlText(value) && value !== '' && Array.from(value).length <= MAX_LENGTH,
    `"password" must be a text of 1 to ${MAX_LENGTH} characters that XML can carry.`,
  );
  return value;
}

/**
 * The answers in the field `name`, each with its question under `key`. No list without an answer,
 * and no answer counted twice, is left for the server to judge.
 */
export function readAnswers(
  value: unknown,
  name: string,
  key: string,
): [question: string, answer: string][] {
  const shape = `"${name}" must be a list of 1 to ${MAX_ANSWERS} answers, each { ${key}, answer }.`;
  demand(Array.isArray(value) && value.length > 0 && value.length <= MAX_ANSWERS, shape);
  const answers = value.map((each: unknown): [string, string] => {
    demand(isObject(each), shape);
    const read = (part: string): string => readText(each[part], `Each "${part}" in "${name}"`);
    return [read(key), read('answer')];
  });
  demand(new Map(answers).size === answers.length, `"${name}" answers one question twice.`);
  return answers;
}
