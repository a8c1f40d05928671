// Each journey that changes something, as a customer goes through it with the browser entry.
import * as entry from 'passport-arcotid/browser';

export const [OLD, NEW] = ['zebra-old', 'zebra-new'];
const answers = (questions) => questions.map(({ id }) => ({ id, answer: 'rex' }));

const passes = (promise) =>
  promise.then(
    () => true,
    (error) => (error instanceof entry.ArcotIDError ? false : Promise.reject(error)),
  );

export const logsIn = ({ at }, password) => passes(entry.login(at('/login', { password })));

/** The advice whenever a new password may be in force: set the device up again, and try it. */
const logsInAfterSetUp = async (site, password) =>
  (await passes(entry.download(site.at('/device', { answers })))) && logsIn(site, password);

const passwordChange = {
  isLoggedIn: true,
  isSigned: true,
  run: ({ at }) => entry.changePassword(at('/password', { password: OLD, newPassword: NEW })),
  afterDoubt: async (site) => (await logsInAfterSetUp(site, NEW)) || logsIn(site, OLD),
};

const enrolment = {
  user: { password: null, questions: undefined },
  change: 'CreateCredential',
  run({ at }) {
    const qna = ({ questions }) => [{ question: questions[0], answer: 'rex' }];
    return entry.enrol(at('/enrol', { password: NEW, qna }));
  },
  afterDoubt: async (site) => (await logsInAfterSetUp(site, NEW)) || passes(enrolment.run(site)),
};

const recovery = {
  change: 'ResetCredential',
  async run({ at, bank }) {
    await entry.requestOtp(at('/recover'));
    // A customer who got no code has nothing to type but a guess.
    const otp = bank.codes.at(-1) ?? 'guess';
    return entry.recover(at('/recover', { otp, answers, password: NEW }));
  },
  async afterDoubt(site) {
    if (await logsInAfterSetUp(site, NEW)) return true;
    await recovery.run(site);
    return logsIn(site, NEW);
  },
};

const stepUp = {
  isLoggedIn: true,
  isSigned: true,
  run: ({ at }) => entry.login(at('/pay', { password: OLD })),
  afterDoubt: (site) => site.bank.payments > 0 || passes(stepUp.run(site)),
};

/**
 * `change` is the SOAP call that makes the change. A step-up has none: its change is the payment.
 * `afterDoubt` follows the elements' advice for a change that was made or may have been.
 */
export const JOURNEYS = {
  'an enrolment': enrolment,
  'a password change': { ...passwordChange, change: 'ResetCredential' },
  'a renewal': { ...passwordChange, change: 'ReissueCredential', user: { daysLeftToExpire: -2 } },
  'a recovery': recovery,
  'the recovery of a locked ArcotID': { ...recovery, user: { status: 'locked' } },
  'a step-up': stepUp,
  'a step-up whose guard hides a paid payment': { ...stepUp, bank: { hidesPaid: true } },
};
