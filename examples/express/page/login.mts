import {
  type Answer,
  ArcotIDError,
  download,
  getQuestions,
  login,
  type Owner,
  requestOtp,
} from './arcotid.mjs';
import { isRefusal, leaveFor, on, type Result, showProblem, showProgress } from './feedback.mjs';
import { ask, element, input, show, to } from './fields.mjs';

const password = input('password');
const byCode = element('byCode') as HTMLFieldSetElement;
let readAnswers: () => Answer[];
/** Whose ArcotID this page has just downloaded, in AuthMinder's own spelling. */
let owner: Owner | undefined;

async function logIn(): Promise<Result> {
  try {
    await login({ ...to('/login'), ...owner, password: password.value });
  } catch (error) {
    // Only once, so that a device which loses its ArcotID gets a message and not a loop.
    if (error instanceof ArcotIDError && error.code === 'no_arcotid' && !owner) {
      return askQuestions();
    }
    if (isRefusal(error)) {
      // After a password change this device's ArcotID is stale, which looks like a wrong password.
      element('again').hidden = false;
      password.value = '';
      password.focus();
    }
    throw error;
  }
  return leaveFor(owner ? '/?done=setup' : '/');
}

async function askQuestions(): Promise<Result> {
  try {
    readAnswers = ask(await getQuestions(to('/arcotid')));
  } catch (error) {
    if (!isRefusal(error)) throw error;
    // A user without questions can still be sent a code.
    if (!element('sendCode').hidden) return sendCode();
    return showProblem(
      'This device cannot be set up for that user. Check the user name.',
      'userName',
    );
  }
  showSetUp(false);
}

async function sendCode(): Promise<Result> {
  await requestOtp(to('/arcotid'));
  ask([]);
  showSetUp(true);
}

function showSetUp(withCode: boolean): void {
  byCode.hidden = byCode.disabled = !withCode;
  element('who').textContent = to('').userName;
  element('sendCode').textContent = withCode ? 'Send another code' : 'Send me a code instead';
  show('setup', withCode ? 'code' : 'answer0', 'Set up this device');
}

async function setUp(): Promise<Result> {
  const proof = byCode.hidden ? { answers: readAnswers() } : { otp: input('code').value.trim() };
  try {
    owner = await download({ ...to('/arcotid'), ...proof, remember: input('remember').checked });
  } catch (error) {
    if (!isRefusal(error) && (error as ArcotIDError).status !== 400) throw error;
    const [what, field] = byCode.hidden
      ? ['Those answers were', 'answer0']
      : ['That code was', 'code'];
    return showProblem(`${what} not accepted. Repeated failures lock your account.`, field);
  }
  element('again').hidden = true;
  backToLogin();
  const news = `This device is now set up for ${owner.userName}.`;
  // A refused password was cleared, so it is never tried a second time.
  if (!password.value) return `${news} Please enter your password.`;
  showProgress(`${news} Logging in…`);
  return logIn();
}

function backToLogin(): void {
  ask([]);
  input('code').value = '';
  show('login', 'password', 'Log in');
}

input('userName').addEventListener('input', () => (owner = undefined));
on('login', 'Logging in…', logIn);
on('setup', 'Checking…', setUp);
on('again', 'Fetching your questions…', askQuestions);
on('sendCode', 'Sending a code…', sendCode);
on('cancel', '', backToLogin);
