// Importing this entry types `req.user` and `req.authInfo` as the strategy sets them without a
// `verify`. An application with a user type of its own declares that instead.
import type { User as ArcotIDUser } from './authminder/types';
import type { AuthInfo as ArcotIDAuthInfo, Profile } from './strategy/verify';

/* eslint-disable @typescript-eslint/no-namespace, @typescript-eslint/no-empty-object-type -- Passport's types are extended in this way */
declare global {
  namespace Express {
    interface User extends ArcotIDUser, Pick<Profile, 'loginStamp'> {}
    interface AuthInfo extends ArcotIDAuthInfo {}
  }
}
