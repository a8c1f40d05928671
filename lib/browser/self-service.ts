// The page's half of the routes that send a code or set a password.
import { checkCanStore, isRemembered } from './device';
import {
  type Answers,
  type ImportOptions,
  type Owner,
  gatherProofs,
  type UserOptions,
} from './download';
import { checkPassword } from './errors';
import { successBody, post, type RequestOptions, retryAfterIn } from './http';
import { type PasswordOptions, signNewChallenge } from './login';
import { type ChangeOptions, sendNewPassword } from './outcome';

/** The questions that a user can choose from, and how many must be answered. */
export interface QuestionChoice {
  questions: string[];
  minQuestions: number;
  maxQuestions: number;
}

export interface ChosenAnswer {
  question: string;
  answer: string;
}

export interface EnrolOptions extends ChangeOptions, ImportOptions {
  /** The new password, which is sent to your application. */
  password: string;
  /** The user's security questions, or a function that lets the user choose them. */
  qna?:
    | ChosenAnswer[]
    | ((choice: QuestionChoice) => ChosenAnswer[] | Promise<ChosenAnswer[]>)
    | undefined;
}

export interface ChangePasswordOptions extends PasswordOptions, ImportOptions {
  /** Sent to your application, unlike the current `password`. */
  newPassword: string;
}

export interface RecoverOptions extends UserOptions, ChangeOptions, ImportOptions {
  /** The new password, which is sent to your application. */
  password: string;
  otp?: string | undefined;
  answers?: Answers | undefined;
}

export interface RequestOtpOptions extends UserOptions {
  /** Gets the seconds before another code can be asked for, or 0 if the route does not say. */
  onRetryAfter?: ((seconds: number) => unknown) | undefined;
}

/** Asks a `roaming` or `recovery` route to send a code. It does not say whether one was sent. */
export async function requestOtp(options: RequestOtpOptions): Promise<void> {
  const reply = await post(options, { userName: options.userName, send: 'otp' });
  successBody(reply, {});
  options.onRetryAfter?.(retryAfterIn(reply));
}

/** The first step of `enrol`, for a page that shows the questions before it asks for a password. */
export async function getQuestionChoice(options: RequestOptions): Promise<QuestionChoice> {
  return successBody<QuestionChoice>(await post(options, {}), {
    questions: 'object',
    minQuestions: 'number',
    maxQuestions: 'number',
  });
}

/** Creates the first ArcotID of the user whom the `enrolment` route knows, and imports it. */
export function enrol(options: EnrolOptions): Promise<Owner> {
  const { qna } = options;
  return setPassword(options, options.password, async () => {
    if (typeof qna !== 'function') return { qna };
    const choice = await getQuestionChoice(options);
    // A user who has questions already is offered none.
    return choice.maxQuestions > 0 ? { qna: await qna(choice) } : {};
  });
}

/** Proves the current password and sets a new one. By default the ArcotID stays where it was kept. */
export async function changePassword(options: ChangePasswordOptions): Promise<Owner> {
  const { remember = isRemembered(options) } = options;
  return setPassword({ ...options, remember }, options.newPassword, async () => ({
    userName: options.userName,
    signedChallenge: (await signNewChallenge(options))[0],
  }));
}

/** Sets a new password with the proofs that the `recovery` route wants, and imports the ArcotID. */
export function recover(options: RecoverOptions): Promise<Owner> {
  return setPassword(options, options.password, () => gatherProofs(options));
}

/** Every check comes before the request, because once that has succeeded the old ArcotID is void. */
async function setPassword(
  options: ChangeOptions & ImportOptions,
  password: string,
  getProofs: () => Promise<object>,
): Promise<Owner> {
  checkPassword(password);
  const { origin } = new URL(
    options.url,
    typeof document === 'undefined' ? undefined : document.baseURI,
  );
  if (!/^https:|^http:\/\/(localhost|127(\.\d+){3}|\[::1\])(:|$)/.test(origin)) {
    throw new TypeError('"url" must use https, since it gets a password.');
  }
  checkCanStore(options, options.remember);
  const proofs = await getProofs();
  checkCanStore(options, options.remember);
  return sendNewPassword(options, { ...proofs, password });
}
