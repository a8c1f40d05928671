/** Name and value pairs. In a reply, a pair without a value reads as `''`. */
export type Pairs = Record<string, string>;

/** What every call can carry. */
export interface CallRequest {
  /** Your own ID for the transaction. */
  clientTxnId?: string | undefined;
  /** Never let an end user choose a name: some switch on the logging of sensitive data. */
  additionalInput?: Readonly<Record<string, string | undefined>> | undefined;
  /** Ends the call, which then rejects with the signal's reason. */
  signal?: AbortSignal | undefined;
}

export interface VerificationRequest extends CallRequest {
  /** Without it, the server's default organization. */
  orgName?: string | undefined;
  /** The kind of `authToken` wanted, in your installation's numbering. */
  tokenType?: number | undefined;
}

export interface VerifySignedChallengeRequest extends VerificationRequest {
  signedChallenge: string;
}

export interface UserRequest extends CallRequest {
  userName: string;
  orgName?: string | undefined;
}

export interface QuestionsRequest extends UserRequest {
  /** Also returns the correct answers. */
  fetchAnswers?: boolean | undefined;
}

export interface Answer {
  questionID: string;
  answer: string;
}

export interface VerifyAnswersRequest extends VerificationRequest {
  qna: readonly Answer[];
}

/** For `VerifyOTP`, `VerifyOATHOTP` and `VerifyArcotOTP`. */
export type OtpKind = 'otp' | 'oath' | 'arcot';

export interface VerifyOtpRequest extends VerificationRequest {
  userName: string;
  otp: string;
  /** Default `'otp'`. */
  kind?: OtpKind | undefined;
}

export interface VerifyAuthTokenRequest extends CallRequest {
  token: string;
}

export interface TransactionDetails {
  message: string;
  reasonCode: number;
  responseCode: number;
  transactionID: string;
  additionalOutput: Pairs;
}

/** What every reply carries. */
export interface Reply {
  transactionDetails: TransactionDetails;
}

export interface ChallengeResponse extends Reply {
  challenge: string;
}

export interface ArcotIDResponse extends Reply {
  arcotID: string;
}

export interface QuestionsResponse extends Reply {
  qna: { questionID: string; question: string; answer?: string }[];
}

export interface User {
  userName: string;
  orgName: string;
}

/** The reply to a passed verification: the user, the token and the credential's details. */
export interface AuthResponse extends User, CredentialDetails, Reply {
  authToken?: string;
  tokenType: number;
  /** `'soon'` for reason 6101; `'grace'` for reason 6100, expired but still accepted. */
  expiry?: 'soon' | 'grace';
  daysLeftToExpire?: number;
}

export interface CredentialDetails {
  status?: number;
  remainingUsageCount?: number;
  createTime?: Date;
  lastUpdatedTime?: Date;
  validityStartTime?: Date;
  validityEndTime?: Date;
  disableStartTime?: Date;
  disableEndTime?: Date;
  numberOfFailedAuthAttempts?: number;
  lastSuccessAuthAttemptTime?: Date;
  lastFailedAuthAttemptTime?: Date;
  profileName?: string;
  profileVersion?: number;
  notes: Pairs;
}

export type AuthTokenResponse = User & Reply;

export interface CredentialInput {
  /** Which of the organization's profiles sets the rules. Default: the server's choice. */
  profileName?: string | undefined;
}

export interface QuestionAndAnswer {
  question: string;
  answer: string;
}

/** Each input, which may be empty, names one kind of credential that the call is about. */
export interface CredentialRequest extends UserRequest {
  arcotIDInput?: (CredentialInput & { password?: string | undefined }) | undefined;
  otpInput?: CredentialInput | undefined;
  qnaInput?: (CredentialInput & { qna?: readonly QuestionAndAnswer[] | undefined }) | undefined;
}

export type CredentialOutput = User & CredentialDetails;

export interface CredentialResponse extends Reply {
  /** Whether a server includes a new `arcotID` is not known. If it does not, call `getArcotID`. */
  arcotIDOutput?: CredentialOutput & { arcotID?: string };
  otpOutput?: CredentialOutput & { otp?: string };
  qnaOutput?: CredentialOutput & { questions: string[] };
}

export interface QnAConfigurationRequest extends CallRequest, CredentialInput {
  orgName?: string | undefined;
  /** Also returns the questions that users can choose from. */
  fetchQuestions?: boolean | undefined;
}

export interface QnAConfigurationResponse extends Reply {
  orgName: string;
  profileName: string;
  minQuestions: number;
  maxQuestions: number;
  questions: string[];
}
