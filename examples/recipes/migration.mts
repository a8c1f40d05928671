import type { IRouter, RequestHandler } from 'express';
import type { Passport } from 'passport';
import { Strategy } from 'passport-arcotid';
import { Strategy as LocalStrategy } from 'passport-local';

interface Accounts {
  checkPassword(userName: string, password: string): Promise<Express.User | false>;
  usesArcotID(userName: string): Promise<boolean>;
}

/** Passwords and ArcotIDs side by side, while users move from one to the other. */
export function addBothLogins(
  app: IRouter,
  passport: InstanceType<typeof Passport>,
  endpoint: string,
  accounts: Accounts,
): void {
  const byPassword = async (userName: string, password: string): Promise<Express.User | false> => {
    const user = await accounts.checkPassword(userName, password);
    // Once a user has moved, the old password must no longer open the account.
    return user && !(await accounts.usesArcotID(user.userName)) && user;
  };
  passport.use(new Strategy({ endpoint }));
  passport.use(
    new LocalStrategy((userName, password, done) => {
      byPassword(userName, password).then((user) => done(null, user), done);
    }),
  );

  const welcome: RequestHandler = (req, res) => void res.json(req.user);
  app.post('/login/arcotid', passport.authenticate('arcotid'), welcome);
  app.post('/login/password', passport.authenticate('local'), welcome);
}
