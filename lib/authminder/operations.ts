import { oneOf } from '../options';
import type { FieldName } from './requests';
import type { OtpKind } from './types';

export interface OperationShape {
  /** The request's element. */
  request: string;
  /** Its children in wire order, between `clientTxnId` and `additionalInput`. */
  fields: readonly FieldName[];
  /** The reply's element. */
  reply: string;
  /** Whether a second delivery does no harm. A refused verification counts toward a lock-out. */
  repeatable: boolean;
}

function otpShape(request: string): OperationShape {
  return {
    request,
    fields: ['userName', 'orgName', 'otp', 'tokenType'],
    reply: 'AuthResponse',
    repeatable: false,
  };
}

export const OPERATIONS = {
  GetArcotIDChallenge: {
    request: 'GetArcotIDChallengeRequest',
    fields: [],
    reply: 'GetArcotIDChallengeResponse',
    repeatable: true,
  },
  VerifyArcotIDSignedChallenge: {
    request: 'VerifyArcotIDSignedChallenge',
    fields: ['orgName', 'signedChallenge', 'tokenType'],
    reply: 'AuthResponse',
    repeatable: false,
  },
  GetArcotID: {
    request: 'GetArcotIDRequest',
    fields: ['userName', 'orgName'],
    reply: 'GetArcotIDResponse',
    repeatable: true,
  },
  GetQuestions: {
    request: 'GetQuestionsRequest',
    fields: ['userName', 'orgName', 'fetchAnswers'],
    reply: 'GetQuestionsResponse',
    repeatable: true,
  },
  VerifyAnswers: {
    request: 'VerifyAnswers',
    fields: ['orgName', 'qna', 'tokenType'],
    reply: 'AuthResponse',
    repeatable: false,
  },
  VerifyOTP: otpShape('VerifyOTP'),
  VerifyOATHOTP: otpShape('VerifyOATHOTP'),
  VerifyArcotOTP: otpShape('VerifyArcotOTP'),
  VerifyAuthToken: {
    request: 'VerifyAuthTokenRequest',
    fields: ['token'],
    reply: 'VerifyAuthTokenResponse',
    // A one-time token is spent by its first delivery.
    repeatable: false,
  },
} as const satisfies Record<string, OperationShape>;

export type Operation = keyof typeof OPERATIONS;

export const OTP_OPERATIONS = {
  otp: 'VerifyOTP',
  oath: 'VerifyOATHOTP',
  arcot: 'VerifyArcotOTP',
} as const satisfies Record<OtpKind, Operation>;

export const OTP_KIND = oneOf(...Object.keys(OTP_OPERATIONS));
