import { download, getQuestions, login } from '/arcotid.js';
import { LEAVING, showProblem, showProgress, task } from './feedback.js';

const { login: loginForm, setup: setupForm } = document.forms;
const { userName, password, csrfToken, again } = loginForm.elements;
const { remember, cancel } = setupForm.elements;
const questionList = document.getElementById('questions');

const to = (url) => ({
  url,
  userName: userName.value.trim(),
  headers: { 'X-CSRF-Token': csrfToken.value },
});

async function logIn() {
  try {
    await login({ ...to('/login'), password: password.value });
  } catch (error) {
    if (error.code === 'no_arcotid') return askQuestions();
    if (error.code === 'rejected') {
      // After a password reset this device's ArcotID is stale, which looks like a wrong password.
      again.hidden = false;
      password.value = '';
      password.focus();
    }
    throw error;
  }
  location.assign('/');
  return LEAVING;
}

async function askQuestions() {
  try {
    questionList.replaceChildren(...(await getQuestions(to('/arcotid'))).flatMap(questionField));
  } catch (error) {
    if (error.code !== 'rejected') throw error;
    showProblem('This device cannot be set up for that user. Check the user name.');
    return userName.focus();
  }
  show(setupForm, 'Set up this device');
  questionList.querySelector('input').focus();
}

async function setUp() {
  const inputs = [...questionList.querySelectorAll('input')];
  const answers = inputs.map((input) => ({ id: input.dataset.id, answer: input.value }));
  try {
    await download({ ...to('/arcotid'), answers, remember: remember.checked });
  } catch (error) {
    if (error.code !== 'rejected' && error.status !== 400) throw error;
    showProblem('Those answers were not accepted. Repeated failures lock your account.');
    return inputs[0].focus();
  }
  again.hidden = true;
  backToLogin();
  // A refused password was cleared, so it is never tried a second time.
  if (!password.value) return 'Your ArcotID is on this device. Please enter your password.';
  showProgress('Logging in…');
  return logIn();
}

function questionField({ id, text }, index) {
  const create = (tag, properties) => Object.assign(document.createElement(tag), properties);
  const input = create('input', {
    id: `answer${index}`,
    required: true,
    maxLength: 256,
    autocomplete: 'off',
    spellcheck: false,
  });
  input.dataset.id = id;
  return [create('label', { htmlFor: input.id, textContent: text }), input];
}

function backToLogin() {
  questionList.replaceChildren();
  show(loginForm, 'Log in');
  password.focus();
}

function show(form, title) {
  for (const each of [loginForm, setupForm]) each.hidden = each !== form;
  document.querySelector('h1').textContent = title;
}

loginForm.addEventListener('submit', task('Logging in…', logIn));
setupForm.addEventListener('submit', task('Checking your answers…', setUp));
again.addEventListener('click', task('Fetching your questions…', askQuestions));
cancel.addEventListener('click', task('', backToLogin));
