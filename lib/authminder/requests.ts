import { isObject } from '../objects';
import { BOOLEAN, check, OBJECT, required, type Rule, rule, wholeNumber } from '../options';
import { type Operation, OPERATIONS } from './operations';
import type { Answer, CallRequest } from './types';
import { escapeXml, isXmlText } from './xml';

export const TEXT = rule('a string without control characters', isXmlText);
export const FILLED_TEXT = rule(
  'a non-empty string without control characters',
  (value) => isXmlText(value) && value !== '',
);
export const INT = wholeNumber(-(2 ** 31), 2 ** 31 - 1);
export const PAIRS = rule(
  'a plain object of strings without control characters',
  (pairs) =>
    // A Map or a promise has no entries of its own, and would go out empty.
    isObject(pairs) &&
    Object.prototype.toString.call(pairs) === '[object Object]' &&
    Object.entries(pairs).every(([name, value = '']) => isXmlText(name) && isXmlText(value)),
);
const ANSWERS = rule(
  'a non-empty array of { questionID, answer }, strings without control characters',
  (qna) =>
    // What a server makes of no answers at all is not a thing to find out in production.
    Array.isArray(qna) &&
    qna.length > 0 &&
    Array.from(qna).every(
      (each) => isObject(each) && isXmlText(each.questionID) && isXmlText(each.answer),
    ),
);
const REQUEST = required(OBJECT);
const SIGNAL = rule('an AbortSignal', (value) => value instanceof AbortSignal);

export interface Field extends Rule {
  /** Its type in our WSDL. */
  type: string;
  repeats?: boolean;
  secret?: boolean;
}

const SECRET: Field = { ...required(FILLED_TEXT), type: 'xs:string', secret: true };

/** A field's name means the same in every operation. */
export const FIELDS = {
  orgName: { ...TEXT, type: 'xs:string' },
  tokenType: { ...INT, type: 'xs:int' },
  userName: { ...required(FILLED_TEXT), type: 'xs:string' },
  fetchAnswers: { ...BOOLEAN, type: 'xs:boolean' },
  qna: { ...required(ANSWERS), type: 'a:Answer', repeats: true, secret: true },
  signedChallenge: SECRET,
  otp: SECRET,
  token: SECRET,
} satisfies Record<string, Field>;

export type FieldName = keyof typeof FIELDS;

/** A request's content as `soap` takes it: checked, in wire order, every value escaped text. */
export type SoapArguments = Record<string, unknown>;

/** Only known fields are copied, so none of `soap`'s magic keys, such as `$xml`, gets through. */
export function soapArguments(operation: Operation, request: CallRequest): SoapArguments {
  check('request', request, REQUEST);
  const { clientTxnId, additionalInput, signal } = request;
  check('clientTxnId', clientTxnId, TEXT);
  check('additionalInput', additionalInput, PAIRS);
  check('signal', signal, SIGNAL);

  const values: SoapArguments = {};
  if (clientTxnId !== undefined) values.clientTxnId = escapeXml(clientTxnId);
  for (const name of OPERATIONS[operation].fields) {
    const value = (request as Record<string, unknown>)[name];
    check(name, value, FIELDS[name]);
    if (value !== undefined) values[name] = escapeField(value);
  }
  return additionalInput ? withPairs(values, Object.entries(additionalInput)) : values;
}

/** Adds to `additionalInput`. A name without a value is left out: presence alone has meaning. */
export function withPairs(
  values: SoapArguments,
  entries: readonly (readonly [string, string | undefined])[],
): SoapArguments {
  const pairs = [...((values.additionalInput as { pairs: object[] } | undefined)?.pairs ?? [])];
  for (const [name, value] of entries) {
    if (value !== undefined) pairs.push({ name: escapeXml(name), value: escapeXml(value) });
  }
  return pairs.length > 0 ? { ...values, additionalInput: { pairs } } : values;
}

function escapeField(value: unknown): unknown {
  if (!Array.isArray(value)) return escapeXml(String(value));
  return (value as Answer[]).map(({ questionID, answer }) => ({
    questionID: escapeXml(questionID),
    answer: escapeXml(answer),
  }));
}

/** The texts in a checked request that must not come back out in an error. */
export function secretsIn(operation: Operation, request: CallRequest): string[] {
  const fields: readonly FieldName[] = OPERATIONS[operation].fields;
  const secrets = fields
    .filter((name) => (FIELDS[name] as Field).secret)
    .map((name) => (request as Record<string, unknown>)[name] as string | Answer[])
    .flatMap((value) => (typeof value === 'string' ? value : value.map(({ answer }) => answer)));
  // What an application tells the server's plug-ins may be secret too.
  return [...secrets, ...Object.values(request.additionalInput ?? {}).map((value) => value ?? '')];
}
