// The one table of what can be asked. A new operation is a row here, a reader and a method.
import { isObject } from '../../objects';
import { BOOLEAN, oneOf, required, rule, type Rule } from '../../options';
import { isXmlText } from '../soap/text';
import type { ElementShape } from '../soap/types';
import type { OtpKind } from '../types';
import { FILLED_TEXT, INT, TEXT } from './values';

export interface Field extends Rule, ElementShape {
  type: 'string' | 'int' | 'boolean' | { name: string; fields: Record<string, Field> };
  /** Masked wherever the server quotes it. */
  secret?: boolean;
}

export interface OperationShape {
  /** The request's element. */
  request: string;
  /** Its children in wire order, between `clientTxnId` and `additionalInput`. */
  fields: Record<string, Field>;
  /** The reply's element. */
  reply: string;
  /** Whether a second delivery does no harm. A refused verification counts toward a lock-out. */
  repeatable: boolean;
}

const text: Field = { ...TEXT, type: 'string' };
const flag: Field = { ...BOOLEAN, type: 'boolean' };
const userName: Field = { ...required(FILLED_TEXT), type: 'string' };
const secret: Field = { ...userName, secret: true };
const tokenType: Field = { ...INT, type: 'int' };

/** A list of answers, each beside its question or that question's ID. */
function answersBy(key: string): Field {
  const isAnswer = (each: unknown): boolean =>
    isObject(each) && isXmlText(each[key]) && isXmlText(each.answer);
  return {
    ...rule(
      `a non-empty array of { ${key}, answer }, strings without control characters`,
      // What a server makes of no answers at all is not a thing to find out in production.
      (qna) => Array.isArray(qna) && qna.length > 0 && Array.from(qna).every(isAnswer),
    ),
    type: { name: 'Answer', fields: { [key]: text, answer: { ...text, secret: true } } },
    repeats: true,
  };
}

function verification(request: string, fields: Record<string, Field>): OperationShape {
  return { request, fields: { ...fields, tokenType }, reply: 'AuthResponse', repeatable: false };
}

const otpFields = { userName, orgName: text, otp: secret };

export const AUTHENTICATION = {
  /** Where an installation normally serves it. */
  path: '/services/WebFortAuthSvc',
  namespaces: {
    m: 'http://ws.arcot.com/WebFortAuthAPI/7.0/msgs',
    a: 'http://ws.arcot.com/WebFortAuthAPI/7.0/xsd',
    c: 'http://ws.arcot.com/WebFortCommonAPI/7.0/xsd',
  },
  operations: {
    GetArcotIDChallenge: {
      request: 'GetArcotIDChallengeRequest',
      fields: {},
      reply: 'GetArcotIDChallengeResponse',
      repeatable: true,
    },
    VerifyArcotIDSignedChallenge: verification('VerifyArcotIDSignedChallenge', {
      orgName: text,
      signedChallenge: secret,
    }),
    GetArcotID: {
      request: 'GetArcotIDRequest',
      fields: { userName, orgName: text },
      reply: 'GetArcotIDResponse',
      repeatable: true,
    },
    GetQuestions: {
      request: 'GetQuestionsRequest',
      fields: { userName, orgName: text, fetchAnswers: flag },
      reply: 'GetQuestionsResponse',
      repeatable: true,
    },
    VerifyAnswers: verification('VerifyAnswers', {
      orgName: text,
      qna: { ...answersBy('questionID'), required: true },
    }),
    VerifyOTP: verification('VerifyOTP', otpFields),
    VerifyOATHOTP: verification('VerifyOATHOTP', otpFields),
    VerifyArcotOTP: verification('VerifyArcotOTP', otpFields),
    VerifyAuthToken: {
      request: 'VerifyAuthTokenRequest',
      fields: { token: secret },
      reply: 'VerifyAuthTokenResponse',
      // A one-time token is spent by its first delivery.
      repeatable: false,
    },
  },
};

export type Operation = keyof typeof AUTHENTICATION.operations;

export const OPERATIONS: Record<Operation, OperationShape> = AUTHENTICATION.operations;

export const OTP_OPERATIONS = {
  otp: 'VerifyOTP',
  oath: 'VerifyOATHOTP',
  arcot: 'VerifyArcotOTP',
} as const satisfies Record<OtpKind, Operation>;

export const OTP_KIND = oneOf(...Object.keys(OTP_OPERATIONS));
