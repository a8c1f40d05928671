import { helpDesk, MemoryState } from 'passport-arcotid';
import { newUser, startRoutes } from '../routes.mjs';

/** The routes and a help desk. Anne of ACME has a namesake in the default organization, and both are logged in. */
export async function startDesk({ user: fields, options, profileName, ...routeOptions } = {}) {
  const namesake = newUser({ orgName: 'DEFAULTORG', ...fields });
  const anne = { ...namesake, orgName: 'ACME' };
  const app = await startRoutes([anne, namesake], {
    app: { options: { orgName: 'ACME', sharedState: new MemoryState(), ...options } },
    proofs: ['questions'],
    ...routeOptions,
  });
  const { strategy } = app;
  const desk = helpDesk({ strategy, profileName });
  const both = [anne, namesake].map(({ userName, orgName }) => ({ userName, orgName }));
  const stamps = await Promise.all(both.map((user) => strategy.stampFor(user)));
  const answersNow = async (answer) =>
    (await app.answersOf(anne)).map((right) => ({ ...right, answer: answer ?? right.answer }));
  return {
    ...app,
    ...{ anne, namesake, desk, her: both[0] },
    areLoggedIn: () => Promise.all(stamps.map((stamp) => strategy.isCurrent(stamp))),
    statuses: (kind = 'arcotID') =>
      Promise.all(both.map(async (user) => (await desk.statusOf(user))[kind])),
    recover: async (password) => app.post('/recover', { answers: await answersNow(), password }),
    /** The status of a download for which every question gets that answer. */
    downloadWith: async (answer) =>
      (await app.post('/arcotid', { answers: await answersNow(answer) })).status,
    async lockQuestions(user = anne) {
      const qna = [{ questionID: (await app.answersOf(user))[0].id, answer: 'tom' }];
      for (let count = 0; count < 5; count++) {
        await app.admin.verifyAnswers({ orgName: user.orgName, qna }).catch(() => {});
      }
    },
  };
}

/** The arguments after the user, for each method that changes something, and the call that makes its change. */
export const CHANGES = {
  unlock: { operation: 'EnableCredential', action: 'unlock', args: [] },
  bar: { operation: 'DisableCredential', action: 'bar', args: [] },
  resetPassword: { operation: 'ResetCredential', action: 'reset_password', args: [] },
  setQuestions: {
    operation: 'ResetCredential',
    action: 'set_questions',
    args: [[{ question: 'Town?', answer: 'Oslo' }]],
  },
};
