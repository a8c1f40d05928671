// Each reader gives a value that is within the limits, or ends the request with a 400 that says why.
import type { IncomingHttpHeaders } from 'node:http';
import { isXmlText } from '../../authminder/soap/text';
import type { QuestionAndAnswer } from '../../authminder/types';
import { parseContentType } from '../../common/content-type';
import { isObject } from '../../common/objects';
import { Refusal } from './refusal';

const MAX_ANSWERS = 10;
const MAX_LENGTH = 256;

/** `message` goes to the browser, and must never quote the request. */
export function badRequestUnless(condition: unknown, message: string): asserts condition {
  if (!condition) throw new Refusal('bad_request', { message, because: 'malformed' });
}

/**
 * A page of any site can post a form here, with the user's cookies. It cannot post JSON unless the
 * application's CORS settings allow that, so JSON needs no check.
 */
export function refuseFormFromOtherSite({ headers = {} }: { headers?: IncomingHttpHeaders }): void {
  const type = parseContentType(headers['content-type']);
  if (type?.essence === 'application/json' || type?.subtype.endsWith('+json')) return;

  const { 'sec-fetch-site': site, origin } = headers;
  // Old browsers send no Sec-Fetch-Site, and no browser does over plain HTTP. Then Origin decides.
  const ownHosts = [headers.host, headers['x-forwarded-host']];
  const isForeign = site
    ? site === 'cross-site'
    : origin !== undefined && !ownHosts.includes(origin.replace(/^\w+:\/\//, ''));
  badRequestUnless(!isForeign, 'A request from another site must be JSON.');
}

function readText(value: unknown, name: string): string {
  badRequestUnless(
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
    .replace(/(?<=\d)\p{Pd}(?=\d)|^\p{P}+|\p{P}+$/gu, '');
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
  badRequestUnless(
    isXmlText(value) && value !== '' && Array.from(value).length <= MAX_LENGTH,
    `"password" must be a text of 1 to ${MAX_LENGTH} characters that XML can carry.`,
  );
  return value;
}

/**
 * Reads the list in the field `name`, whose entries have their question under `key`. An empty list is
 * refused, and so is a question that comes twice: a server might count one right answer as two.
 */
export function readAnswers(
  value: unknown,
  name: string,
  key: string,
): [question: string, answer: string][] {
  const shape = `"${name}" must be a list of 1 to ${MAX_ANSWERS} answers, each { ${key}, answer }.`;
  badRequestUnless(Array.isArray(value) && value.length > 0 && value.length <= MAX_ANSWERS, shape);
  const answers = value.map((each: unknown): [string, string] => {
    badRequestUnless(isObject(each), shape);
    const read = (part: string): string => readText(each[part], `Each "${part}" in "${name}"`);
    return [read(key), read('answer')];
  });
  badRequestUnless(
    new Map(answers).size === answers.length,
    `"${name}" answers one question twice.`,
  );
  return answers;
}

export function readQna(value: unknown): QuestionAndAnswer[] {
  return readAnswers(value, 'qna', 'question').map(([question, answer]) => ({ question, answer }));
}
