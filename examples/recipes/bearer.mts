import type passport from 'passport';
import { type AuthMinderClient, AuthMinderError } from 'passport-arcotid';
import { Strategy as BearerStrategy } from 'passport-http-bearer';

/** Admits the bearer of a login's `authToken`, if they belong to `orgName`. */
export function authTokenStrategy(client: AuthMinderClient, orgName: string): passport.Strategy {
  return new BearerStrategy(async (token, done) => {
    let reply;
    try {
      reply = await client.verifyAuthToken({ token });
    } catch (error) {
      // A TypeError is a token that is not even text. An outage must not look like a bad token.
      const refused = error instanceof AuthMinderError && error.code === 'rejected';
      return refused || error instanceof TypeError ? done(null, false) : done(error);
    }
    // VerifyAuthToken takes no organization, so check the reply's. Fold case both ways, since each
    // way alone equates unlike letters, such as "ı" and "i".
    const sameOrg =
      reply.orgName.toLowerCase() === orgName.toLowerCase() &&
      reply.orgName.toUpperCase() === orgName.toUpperCase();
    if (!sameOrg) return done(null, false);
    done(null, { userName: reply.userName, orgName: reply.orgName });
  });
}
