// The table of SOAP operations. A new one needs a row here, a reader in replies.ts, and a method of
// the client.
import { isObject } from '../../common/objects';
import { BOOLEAN, OBJECT, oneOf, required, rule, type Rule } from '../../common/options';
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
  /**
   * Only an operation that `reads` may be sent twice. A second verification could count toward a
   * lock-out, and a second change could be carried out too.
   */
  effect: 'reads' | 'verifies' | 'changes';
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
      // An empty list is never sent, in case a server would take it for "no answer was wrong".
      (qna) => Array.isArray(qna) && qna.length > 0 && Array.from(qna).every(isAnswer),
    ),
    type: { name: 'Answer', fields: { [key]: text, answer: { ...text, secret: true } } },
    repeats: true,
  };
}

function verification(request: string, fields: Record<string, Field>): OperationShape {
  return { request, fields: { ...fields, tokenType }, reply: 'AuthResponse', effect: 'verifies' };
}

const otpFields = { userName, orgName: text, otp: secret };

function input(name: string, fields: Record<string, Field> = {}): Field {
  return { ...OBJECT, type: { name, fields: { profileName: text, ...fields } } };
}

/** A request names each kind of credential that it means by an input, which may be empty. */
export const CREDENTIAL_INPUTS = {
  arcotIDInput: input('ArcotIDInput', { password: { ...text, secret: true } }),
  otpInput: input('OtpInput'),
  qnaInput: input('QnaInput', { qna: answersBy('question') }),
};

/** The operations on credentials all have the same elements. Only the SOAP action tells them apart. */
function onCredentials(effect: OperationShape['effect']): OperationShape {
  const fields = { userName, orgName: text, ...CREDENTIAL_INPUTS };
  return { request: 'CredentialRequest', fields, reply: 'CredentialResponse', effect };
}

export const AUTHENTICATION = {
  /** Where an installation normally serves it. */
  path: '/services/WebFortAuthSvc',
  fault: 'WebFortAuthFault',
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
      effect: 'reads',
    },
    VerifyArcotIDSignedChallenge: verification('VerifyArcotIDSignedChallenge', {
      orgName: text,
      signedChallenge: secret,
    }),
    GetArcotID: {
      request: 'GetArcotIDRequest',
      fields: { userName, orgName: text },
      reply: 'GetArcotIDResponse',
      effect: 'reads',
    },
    GetQuestions: {
      request: 'GetQuestionsRequest',
      fields: { userName, orgName: text, fetchAnswers: flag },
      reply: 'GetQuestionsResponse',
      effect: 'reads',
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
      effect: 'verifies',
    },
  } satisfies Record<string, OperationShape>,
};

export const ISSUANCE = {
  path: '/services/WebFortIssuanceSvc',
  fault: 'WebFortIssuanceFault',
  namespaces: {
    m: 'http://ws.arcot.com/WebFortIssuanceAPI/7.0/msgs',
    a: 'http://ws.arcot.com/WebFortIssuanceAPI/7.0/xsd',
    c: AUTHENTICATION.namespaces.c,
  },
  operations: {
    CreateCredential: onCredentials('changes'),
    ResetCredential: onCredentials('changes'),
    ReissueCredential: onCredentials('changes'),
    FetchCredential: onCredentials('reads'),
    EnableCredential: onCredentials('changes'),
    DisableCredential: onCredentials('changes'),
    FetchQnAConfiguration: {
      request: 'FetchQnAConfigurationRequest',
      fields: { orgName: text, profileName: text, fetchQuestions: flag },
      reply: 'FetchQnAConfigurationResponse',
      effect: 'reads',
    },
  } satisfies Record<string, OperationShape>,
};

export const OPERATIONS = { ...AUTHENTICATION.operations, ...ISSUANCE.operations };

export type Operation = keyof typeof OPERATIONS;
export type ServiceTable = typeof AUTHENTICATION | typeof ISSUANCE;

export function serviceOf(operation: Operation): ServiceTable {
  return operation in ISSUANCE.operations ? ISSUANCE : AUTHENTICATION;
}

export const OTP_OPERATIONS = {
  otp: 'VerifyOTP',
  oath: 'VerifyOATHOTP',
  arcot: 'VerifyArcotOTP',
} as const satisfies Record<OtpKind, Operation>;

export const OTP_KIND = oneOf(...Object.keys(OTP_OPERATIONS));
