// Lets a logged-in user replace her own security questions. The page's half is questions-page.mts.
import type { IRouter, RequestHandler } from 'express';
import type { Passport } from 'passport';
import type { HelpDesk } from 'passport-arcotid';
import 'passport-arcotid/express-types';

export function addQuestions(
  app: IRouter,
  passport: InstanceType<typeof Passport>,
  desk: HelpDesk,
): void {
  const loggedIn: RequestHandler = (req, res, next) => (req.user ? next() : res.sendStatus(401));
  // Events hold the purpose, so it must have no answer in it, nor a hash of one.
  const confirm = passport.authenticate('arcotid', { session: false, purpose: 'set questions' });

  app.post('/questions', loggedIn, confirm, (req, res, next) => {
    // With the stamp, the change is dropped if her logins are ended while it waits for its turn.
    const { userName, orgName, loginStamp } = req.user as Express.User;
    desk.setQuestions({ userName, orgName, loginStamp }, req.body.qna).then(
      () => res.json({}),
      (error) => (error instanceof TypeError ? res.sendStatus(400) : next(error)),
    );
  });
}
