import { withoutUndefined } from '../../common/objects';
import type {
  ArcotIDResponse,
  AuthResponse,
  AuthTokenResponse,
  ChallengeResponse,
  CredentialDetails,
  CredentialResponse,
  QnAConfigurationResponse,
  QuestionsResponse,
  Reply,
  User,
} from '../types';
import type { Fields } from './fields';

const EXPIRY_BY_REASON = new Map<number, AuthResponse['expiry']>([
  [6101, 'soon'],
  [6100, 'grace'],
]);

function readReply(reply: Fields): Reply {
  const details = reply.child('transactionDetails');
  return {
    transactionDetails: {
      message: details.text('message'),
      reasonCode: details.int('reasonCode'),
      responseCode: details.int('responseCode'),
      transactionID: details.text('transactionID'),
      additionalOutput: details.optionalChild('additionalOutput')?.pairs('pairs') ?? {},
    },
  };
}

function readUser(reply: Fields): User {
  return { userName: reply.filledText('userName'), orgName: reply.filledText('orgName') };
}

export function readChallenge(reply: Fields): ChallengeResponse {
  return { challenge: reply.filledText('challenge'), ...readReply(reply) };
}

export function readArcotID(reply: Fields): ArcotIDResponse {
  return { arcotID: reply.filledText('arcotID'), ...readReply(reply) };
}

export function readQuestions(reply: Fields): QuestionsResponse {
  const qna = reply.list('qna').map((each) =>
    withoutUndefined({
      questionID: each.text('questionID'),
      question: each.text('question'),
      answer: each.optionalText('answer'),
    }),
  );
  return { qna, ...readReply(reply) };
}

export function readAuthTokenResponse(reply: Fields): AuthTokenResponse {
  return { ...readUser(reply), ...readReply(reply) };
}

export function readAuthResponse(reply: Fields): AuthResponse {
  const { userName, orgName } = readUser(reply);
  const { transactionDetails } = readReply(reply);
  return withoutUndefined({
    userName,
    orgName,
    authToken: reply.optionalText('authToken'),
    tokenType: reply.int('tokenType'),
    expiry: EXPIRY_BY_REASON.get(transactionDetails.reasonCode),
    daysLeftToExpire: reply.optionalInt('daysLeftToExpire'),
    ...readDetails(reply),
    transactionDetails,
  });
}

export function readCredentials(reply: Fields): CredentialResponse {
  function output<T>(
    name: string,
    readOwn: (output: Fields) => T,
  ): (T & User & CredentialDetails) | undefined {
    const fields = reply.optionalChild(name);
    return (
      fields &&
      withoutUndefined({ ...readUser(fields), ...readDetails(fields), ...readOwn(fields) })
    );
  }
  return withoutUndefined({
    arcotIDOutput: output('arcotIDOutput', (own) => ({ arcotID: own.optionalText('arcotID') })),
    otpOutput: output('otpOutput', (own) => ({ otp: own.optionalText('otp') })),
    qnaOutput: output('qnaOutput', (own) => ({ questions: own.texts('questions') })),
    ...readReply(reply),
  });
}

export function readQnAConfiguration(reply: Fields): QnAConfigurationResponse {
  return {
    orgName: reply.text('orgName'),
    profileName: reply.text('profileName'),
    minQuestions: reply.int('minQuestions'),
    maxQuestions: reply.int('maxQuestions'),
    questions: reply.texts('questions'),
    ...readReply(reply),
  };
}

/** An optional number or date that cannot be read is left out: it says nothing of who logged in. */
function readDetails(reply: Fields): CredentialDetails {
  return {
    status: reply.optionalInt('status'),
    remainingUsageCount: reply.optionalInt('remainingUsageCount'),
    createTime: reply.optionalDate('createTime'),
    lastUpdatedTime: reply.optionalDate('lastUpdatedTime'),
    validityStartTime: reply.optionalDate('validityStartTime'),
    validityEndTime: reply.optionalDate('validityEndTime'),
    disableStartTime: reply.optionalDate('disableStartTime'),
    disableEndTime: reply.optionalDate('disableEndTime'),
    numberOfFailedAuthAttempts: reply.optionalInt('numberOfFailedAuthAttempts'),
    lastSuccessAuthAttemptTime: reply.optionalDate('lastSuccessAuthAttemptTime'),
    lastFailedAuthAttemptTime: reply.optionalDate('lastFailedAuthAttemptTime'),
    profileName: reply.optionalText('profileName'),
    profileVersion: reply.optionalInt('profileVersion'),
    notes: reply.pairs('notes'),
  };
}
