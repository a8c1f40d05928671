import { randomBytes } from 'node:crypto';
import type { Fields } from '../../authminder/messages/fields';
import type { AUTHENTICATION } from '../../authminder/messages/operations';
import type { OtpKind } from '../../authminder/types';
import { ExpiringMap } from '../../common/expiring-map';
import { challengeId, readSignedChallenge } from '../../challenges/signed-challenge';
import type { Account, Kind } from './account';
import type { Directory } from './directory';
import { isSignedBy, type Keys, subjectOf } from './keys';
import { type ReplyContent, element, type Handlers, isSet, textElements, pairs } from './messages';
import type { ServerSettings } from './options';
import { refusal } from './refusals';

const MAX_REMEMBERED = 100_000;

/** Our own numbering: the vendor's is not known to us. */
const NATIVE_TOKEN = 1;
const ONE_TIME_TOKEN = 2;

/** What each operation of the authentication service does. */
export function authenticationHandlers(
  directory: Directory,
  settings: ServerSettings,
): Handlers<typeof AUTHENTICATION> {
  const challenges = new ExpiringMap<{ expiresAt: number }>(MAX_REMEMBERED);
  const tokens = new ExpiringMap<{ expiresAt: number; account: Account; tokenType: number }>(
    MAX_REMEMBERED,
  );

  function authenticate(
    request: Fields,
    account: Account,
    kind: Kind,
    correct: boolean,
    whyWrong?: string,
  ): ReplyContent {
    const { details, reasonCode } = account.credential(kind).attempt(correct, whyWrong);
    const { userName, orgName, notes } = account;
    const authToken = randomBytes(32).toString('base64url');
    const tokenType = request.optionalInt('tokenType') ?? NATIVE_TOKEN;
    tokens.set(authToken, { account, tokenType, expiresAt: Date.now() + settings.tokenTtl });
    const xml = textElements('m', { userName, orgName, authToken, tokenType, ...details });
    return { xml: xml + pairs('m:notes', notes), reasonCode };
  }

  function namedUser(request: Fields): Account {
    return directory.byName(request.text('userName'), request.optionalText('orgName'));
  }

  function verifyOtp(request: Fields, kind: OtpKind): ReplyContent {
    const account = namedUser(request);
    return authenticate(request, account, kind, account.spendOtp(kind, request.text('otp')));
  }

  return {
    GetArcotIDChallenge() {
      const challenge = randomBytes(32);
      challenges.set(challengeId(challenge), { expiresAt: Date.now() + settings.challengeTtl });
      return { xml: textElements('m', { challenge: challenge.toString('base64') }) };
    },

    VerifyArcotIDSignedChallenge(request, logUser) {
      const parts = readSignedChallenge(request.text('signedChallenge'));
      if (!parts) throw refusal('malformed');
      logUser(subjectOf(parts.certificate));
      // Not spent: a real server may accept a replay, so this one must not hide an open door.
      if (!challenges.get(challengeId(parts.challenge))) throw refusal('unknownChallenge');
      const account = directory.byCertificate(parts.certificate, request.optionalText('orgName'));
      const { publicKey, arcotID } = account.arcotID as Keys;
      const isCurrent = Buffer.from(arcotID.certificate).equals(parts.certificate);
      const whyWrong = isCurrent
        ? 'the password is wrong'
        : 'a new password has replaced this ArcotID';
      return authenticate(request, account, 'arcotID', isSignedBy(publicKey, parts), whyWrong);
    },

    GetArcotID(request) {
      const { arcotID } = namedUser(request);
      if (!arcotID) throw refusal('noCredential');
      return { xml: textElements('m', { arcotID: arcotID.text }) };
    },

    GetQuestions(request) {
      const { qna } = namedUser(request);
      if (qna.length === 0) throw refusal('noQuestions');
      const withAnswers = isSet(request, 'fetchAnswers');
      const shown = qna.map((each) => ({ ...each, answer: withAnswers ? each.answer : undefined }));
      return { xml: shown.map((each) => element('m:qna', textElements('a', each))).join('') };
    },

    VerifyAnswers(request, logUser) {
      const given = new Map(
        request
          .list('qna')
          .map((each) => [each.text('questionID'), normalizeAnswer(each.text('answer'))]),
      );
      const account = directory.find(request.optionalText('orgName'), ({ qna }) =>
        qna.some(({ questionID }) => given.has(questionID)),
      );
      logUser(account.userName);
      const correct =
        given.size === account.qna.length &&
        account.qna.every(
          ({ questionID, answer }) => given.get(questionID) === normalizeAnswer(answer),
        );
      return authenticate(request, account, 'questions', correct);
    },

    VerifyOTP: (request) => verifyOtp(request, 'otp'),
    VerifyOATHOTP: (request) => verifyOtp(request, 'oath'),
    VerifyArcotOTP: (request) => verifyOtp(request, 'arcot'),

    VerifyAuthToken(request, logUser) {
      const token = request.text('token');
      const issued = tokens.get(token);
      if (!issued) throw refusal('unknownToken');
      if (issued.tokenType === ONE_TIME_TOKEN) tokens.take(token);
      const { userName, orgName } = issued.account;
      logUser(userName);
      return { xml: textElements('m', { userName, orgName }) };
    },
  };
}

function normalizeAnswer(answer: string): string {
  return answer.trim().toLowerCase();
}
