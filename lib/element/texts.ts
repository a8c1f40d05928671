// All the words that a customer reads. Names in braces, such as `{userName}`, are filled in.
import type { ArcotIDError } from '../browser';

const REFUSED = 'We could not log you in.';
const REFUSED_AGAIN = 'That did not work either.';
const IF_CHANGED = 'If you have changed your password on another device,';
const IF_RIGHT = 'If your password is right, your account may be locked or expired, so please';
const STALE_OR_LOCKED = `${IF_CHANGED} set up this device again. Otherwise, if your password is right, your account may be locked, so please`;
const AFTER_REFUSAL_IN_SESSION = `Please type it again, or if you have changed it on another device, log out and set up this device again. ${IF_RIGHT} contact us.`;
const RECOVER = 'recover it with “Forgot your password?”.';

const WORDS = {
  logInTitle: 'Log in',
  userName: 'User name',
  password: 'Password',
  showPassword: 'Show password',
  hidePassword: 'Hide password',
  logIn: 'Log in',
  setUpAgain: 'Set up this device again',
  forgot: 'Forgot your password?',
  back: 'Back',
  continue: 'Continue',
  reload: 'Reload this page',
  goToLogin: 'Go to the login',

  setUpTitle: 'Set up this device',
  setUpLead: 'To log in here as {userName}, please confirm that it is you.',
  remember: 'Remember this device',
  rememberHint: 'Leave this off on a shared computer.',
  useCode: 'Send me a code instead',
  useQuestions: 'Answer questions instead',
  code: 'Code',
  codeHint:
    'If {userName} is your user name, look for a message with your code. If it is not, go back and correct it. We send only a limited number of codes, so if none arrives, try later or contact us.',
  codeWait:
    'You have only just asked for a code for something else. Please ask for a new one below.',
  resend: 'Send another code',
  resendIn: 'Send another code in {seconds} s',

  recoverTitle: 'Recover your account',
  recoverIntro: 'Once you have confirmed that it is you, you can choose a new password.',
  recoverLead: 'Choose a new password for {userName}.',
  newPassword: 'New password',
  // This one is the site's own to write.
  passwordHint: '',
  repeatPassword: 'Repeat it',
  setPassword: 'Set my password',

  enrolTitle: 'Create your ArcotID',
  enrolLead: 'Choose a password, and the questions with which you can set up another device.',
  enrolLeadNoQuestions: 'Choose a password.',
  ownQuestionHint: 'Write a question of your own, which only you can answer.',
  question: 'Question {number}',
  answer: 'Answer {number}',
  enrol: 'Create my ArcotID',
  tryAgain: 'Try again',

  changeTitle: 'Change your password',
  currentPassword: 'Current password',
  changePassword: 'Change password',

  confirmTitle: 'Confirm that it is you',
  confirm: 'Confirm',

  working: 'One moment…',
  loggingIn: 'Logging in…',
  loggedIn: 'You are logged in.',
  codeResent: 'If another code arrives, use that one.',
  deviceReady: 'This device is now set up. Please enter your password.',
  // The first is said beside a later failure, and the second when all has gone well.
  passwordSet: 'Your new password is in force.',
  passwordSaved: 'Your password has been set.',
  confirmed: 'You have confirmed it.',

  loginRefused: `${REFUSED} ${IF_CHANGED} set up this device again. If not, check your password, since repeated failures lock your account.`,
  loginRefusedAgain: `${REFUSED_AGAIN} ${STALE_OR_LOCKED} contact us.`,
  loginRefusedAgainRecover: `${REFUSED_AGAIN} ${STALE_OR_LOCKED} ${RECOVER}`,
  refusedBefore: `Your last try here was refused. ${IF_CHANGED} set up this device again.`,
  refusedBeforeRecover: `Your last tries here were refused. ${STALE_OR_LOCKED} ${RECOVER}`,
  refusedFirst: `${REFUSED} Please type your password again carefully, since repeated failures lock your account.`,
  refusedAfterChange: `${REFUSED} If that was your new password, the change may not have been made, so please try your old one.`,
  refusedRecoverAgain: `${REFUSED_AGAIN} ${IF_RIGHT} ${RECOVER}`,
  refusedHelpAgain: `${REFUSED_AGAIN} ${IF_RIGHT} contact us.`,
  answersRefused:
    'Those answers were not accepted. Repeated failures lock your questions. If you are sure of them, please contact us.',
  codeRefused: 'That code was not accepted, or has expired. Please check it, or ask for another.',
  codeUsedUp: 'That code has been tried too often. Ask for a new code.',
  proofsRefused:
    'The code or the answers were not accepted. Please check both, or ask for another code. If you are sure of them, please contact us.',
  cannotSetUp: 'This device cannot be set up for that user. Please check the user name.',
  cannotRecover: 'That account cannot be recovered here. Please check the user name.',
  recoverUnknown:
    'We could not confirm the change. Set up this device again, and try your new password. If that is refused, recover your account once more.',
  recoverMayBeDone:
    'Your new password may already be in force. Set up this device again, and try it. If that is refused, the old one still holds.',
  passwordsDiffer: 'The two passwords differ.',
  samePassword: 'That is your current password. Please choose a different one.',

  questionsRepeat: 'Please choose different questions.',
  invitationRefused:
    'This invitation is not valid, has expired, or has been used. If you have chosen a password, even just now, try to log in with it. If not, please ask for a new invitation.',
  enrolRefused:
    'That was not accepted. If you have chosen a password, even just now, try to log in with it. If not, please choose another, or contact us.',
  enrolUnknown:
    'We could not confirm that your ArcotID was created. Try to log in with the password that you chose. If that fails, open your invitation again.',
  changeRefused: `Your current password was refused, and nothing was changed. ${AFTER_REFUSAL_IN_SESSION}`,
  changeUnknown:
    'We could not confirm the change. When you next log in, set up this device again, and try your new password. If that is refused, the old one still holds.',
  notKeptAfterChange:
    'This browser did not keep the new set-up. When you next log in, set up this device again.',
  loginAfterChangeFailed: 'We could not log you in just now. Please log in with your new password.',
  confirmRefused: `Your password was refused, and nothing was confirmed. ${AFTER_REFUSAL_IN_SESSION}`,
  confirmUnknown:
    'We could not find out whether this went through. It may have. Please check before you try again.',
  confirmOutage:
    'We cannot reach the login service, and nothing was confirmed. Please try again in a few minutes.',
  confirmGone:
    'This can no longer be confirmed here. It may already be done, or you may have been logged out. Please check before you try again.',
  deviceNotSetUp:
    'This device has not been set up for you. Please log out, and log in again to set it up.',
  tooManyFor: 'Too many attempts. Please wait {minutes} min.',
};

/** By an error's `reason`, its HTTP status or its `code`, whichever is found first. */
const PROBLEMS = {
  rejected: 'That was not accepted. Please check it, since repeated failures lock your account.',
  denied: 'You cannot log in here with this account. Please contact us.',
  unknown_challenge: 'That took too long, or cookies are blocked. Please try again.',
  logins_ended:
    'Your password is being changed, or you have just been logged out everywhere. Please try again in a moment.',
  bad_request: 'Please check what you have entered.',
  not_accepted:
    'That password was not accepted. It may be too short, too long, or one that you have used before. Please choose another.',
  outcome_unknown:
    'We could not confirm the change. Set up this device again, and try your new password. If that is refused, the old one still holds.',
  unavailable: 'We cannot reach the login service. Please try again in a few minutes.',
  no_arcotid: 'This device has not been set up for that user. Please check the user name.',
  no_client: 'Part of this page did not load. Please reload it.',
  no_cookies: 'Please allow cookies and site data for this site.',
  no_local_storage:
    'This browser cannot remember the device, because its storage is full or blocked. Please try again, and do not let it remember this device.',
  not_stored:
    'This browser did not keep the set-up. Please set it up again, and let it remember this device.',
  not_removed:
    'An old set-up is still on this device. Please clear this site’s data in your browser.',
  client_error: 'This browser could not use its set-up. Please clear this site’s data.',
  forbidden: 'This page has expired, or you have been logged out. Please reload it.',
  too_many: 'Too many attempts. Please wait a few minutes.',
  bad_response: 'Something went wrong. Please try again.',
};

const STATUSES: Record<number, string> = { 403: 'forbidden', 429: 'too_many' };

/** The English words, as a starting point for a translation. */
export const defaultTexts: Readonly<Record<TextName, string>> = { ...WORDS, ...PROBLEMS };

export type TextName = keyof typeof WORDS | keyof typeof PROBLEMS;

/** Any of the words, sentences for the codes of your own `verify`, and security questions by their text. */
export type Texts = Partial<Record<TextName | (string & {}), string>>;

export function textNamed(name: TextName, texts?: Texts): string {
  const own = texts?.[name];
  return typeof own === 'string' ? own : defaultTexts[name];
}

/** The sentence that a customer should read for an error of the browser entry. */
export function textFor(error: unknown, texts?: Texts): string {
  const problem = problemFor(error, texts, (text) => text);
  const isInForce = (Object(error) as Partial<ArcotIDError>).outcome === 'changed';
  return isInForce ? `${textNamed('passwordSet', texts)} ${problem}` : problem;
}

/** What has gone wrong. `fillIn` gets one of our texts or a translation, but no route's message. */
export function problemFor(
  error: unknown,
  texts: Texts | undefined,
  fillIn: (text: string) => string,
): string {
  const { code, reason, status = 0, body, retryAfter } = Object(error) as Partial<ArcotIDError>;
  const problems: Texts = { ...PROBLEMS, ...texts };
  if (body?.detail === 'enrolment_refused') return fillIn(textNamed('enrolRefused', texts));
  if (status === 429 && retryAfter && !(reason && reason in problems)) {
    const minutes = String(Math.ceil(retryAfter / 60));
    return fillIn(textNamed('tooManyFor', texts).replace('{minutes}', minutes));
  }

  // A message from checkPassword or verify is written for the customer. Others are not.
  const isFromCheckPassword = reason === 'not_accepted' && !body?.detail;
  const isFromVerify =
    code === 'rejected' && reason && (reason === 'denied' || !(reason in problems));
  const message = (isFromCheckPassword || isFromVerify) && body?.code === reason && body.message;
  if (typeof message === 'string' && message) return message;

  const names = [reason, STATUSES[status], code].filter((name) => name && !(name in WORDS));
  const found = names
    .map((name) => problems[name as string])
    .find((text) => typeof text === 'string');
  return fillIn(found ?? problems.bad_response ?? PROBLEMS.bad_response);
}
