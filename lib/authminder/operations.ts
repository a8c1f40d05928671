import type { FieldName } from './requests';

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
} as const satisfies Record<string, OperationShape>;

export type Operation = keyof typeof OPERATIONS;
