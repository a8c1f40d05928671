// Compiled, never run. Each @ts-expect-error fails the build if its line is accepted.
import { textFor } from 'passport-arcotid/element';
import type { Request } from 'express';
import express from 'express';
import passport from 'passport';
import {
  AuthMinderClient,
  AuthMinderError,
  type ClientOptions,
  type CredentialRequest,
  type CredentialResponse,
  type Credentials,
  type CustomerStatus,
  enrolment,
  type EnrolmentOptions,
  helpDesk,
  type HelpDesk,
  type HelpDeskOptions,
  MemoryState,
  passwordChange,
  type PasswordChangeOptions,
  type Profile,
  recovery,
  type RecoveryOptions,
  roaming,
  type RoamingOptions,
  type RouteOptions,
  Strategy,
  type StrategyOptions,
  type User,
  type VerifyOtpRequest,
} from 'passport-arcotid';
import { download, login, type LoginOptions } from 'passport-arcotid/browser';
import {
  ArcotClient,
  type AuthMinderOptions,
  type DevelopmentUser,
  startAuthMinder,
} from 'passport-arcotid/testing';

type Exactly<A, B> =
  (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? true : false;
declare function typeOf<Actual>(value: Actual): { is<Wanted>(same: Exactly<Actual, Wanted>): void };

const endpoint = 'https://auth.example.com/';
const client = new AuthMinderClient({
  endpoint: [endpoint],
  credentials: { userID: 'a', credential: 'b' },
});

passport.use(new Strategy({ endpoint }));
passport.use(
  new Strategy({
    client,
    orgName: async (req) => req.hostname,
    onChallenge: (req, issued) => req.res?.send(issued.challenge),
  }),
);
new Strategy({ endpoint }, (profile, done) => {
  typeOf(profile).is<Profile>(true);
  typeOf(profile.validityEndTime).is<Date | undefined>(true);
  done(null, false, { message: 'No' });
});
new Strategy({ endpoint }, async (profile) => ({ id: profile.userName }));
new Strategy({ endpoint, passReqToCallback: true }, (req, profile, done) => {
  typeOf(req).is<Request>(true);
  typeOf(profile).is<Profile>(true);
  done(null, { id: profile.userName });
});
new Strategy(
  { endpoint, passReqToCallback: true },
  async (req, profile) => `${req.ip} ${profile.orgName}`,
);
new Strategy<{ headers: object; tenant: string }>({ endpoint, orgName: (req) => req.tenant });

// @ts-expect-error: without passReqToCallback there is no request
new Strategy({ endpoint }, (req: Request, profile: Profile) => [req, profile]);
// @ts-expect-error: with it, the request comes first
new Strategy({ endpoint, passReqToCallback: true }, (profile: Profile) => profile);
// @ts-expect-error: neither an endpoint nor a client
new Strategy({ orgName: 'ACME' });
// @ts-expect-error: both
new Strategy({ endpoint, client });

const shared = new Strategy({ client, sharedState: new MemoryState() });
express()
  .use(passport.session(), shared.session())
  .post(
    '/login',
    passport.authenticate('arcotid', { orgName: (req) => req.hostname, session: false }),
  )
  .post('/arcotid', roaming({ strategy: shared, otp: 'oath', orgName: (req) => req.hostname }));
// @ts-expect-error: a token type is a number
passport.authenticate('arcotid', { tokenType: 'native' });

export async function use(error: unknown) {
  typeOf(
    (await startAuthMinder({ users: [{ userName: 'a', password: 'b' }] })).endpoint,
  ).is<string>(true);
  typeOf((await client.verifyOtp({ userName: 'a', otp: '1' })).expiry).is<
    'soon' | 'grace' | undefined
  >(true);
  if (error instanceof AuthMinderError) typeOf(error.responseCode).is<number | undefined>(true);
  await login({ url: '/login', userName: 'a', password: 'b', client: new ArcotClient() });
  await download({
    url: '/arcotid',
    userName: 'a',
    answers: (questions) => questions.map(({ id }) => ({ id, answer: '' })),
  });
  // @ts-expect-error: a download needs answers or a one-time password
  await download({ url: '/arcotid', userName: 'a' });
}

// Settings that may be absent pass as they are, under exactOptionalPropertyTypes too. Not so
// `orgName` and `userName` on the server, where `undefined` would switch a check off.
type Absent<Options> = {
  [Name in keyof Options as object extends Pick<Options, Name> ? Name : never]-?: undefined;
};
declare function absent<Options>(): { [Name in keyof Absent<Options>]: undefined };
type Unguarded<Options> = Omit<Options, 'orgName' | 'userName'>;

const strategy = new Strategy({ ...absent<Unguarded<StrategyOptions>>(), endpoint });
new Strategy({ ...absent<Unguarded<StrategyOptions>>(), endpoint: undefined, client });
new AuthMinderClient({
  ...absent<ClientOptions>(),
  endpoint,
  credentials: { ...absent<Credentials>(), userID: 'a', credential: 'b' },
});
passport.authenticate('arcotid', absent<Unguarded<RouteOptions>>());
express().use(
  roaming({ ...absent<Unguarded<RoamingOptions>>(), strategy }),
  enrolment({
    ...absent<Unguarded<EnrolmentOptions>>(),
    strategy,
    user: (req) => ({ userName: req.hostname, orgName: undefined }),
  }),
  passwordChange({ ...absent<Unguarded<PasswordChangeOptions>>(), strategy }),
  recovery({ ...absent<Unguarded<RecoveryOptions>>(), strategy, sendOtp: () => undefined }),
);
// @ts-expect-error: a route takes the strategy, and not its client
recovery({ client });

export async function useHelpDesk(user: User) {
  const desk = helpDesk({ ...absent<HelpDeskOptions<Request>>(), strategy });
  typeOf(desk).is<HelpDesk>(true);
  typeOf(await desk.statusOf(user)).is<CustomerStatus>(true);
  typeOf(await desk.bar(user)).is<boolean>(true);
  await desk.unlock({ userName: user.userName });
  await desk.resetPassword(user);
  await desk.setQuestions(user, [{ question: 'Pet?', answer: 'Rex' }]);
  // @ts-expect-error: a question needs its answer
  await desk.setQuestions(user, [{ question: 'Pet?' }]);
  // @ts-expect-error: the help desk takes the strategy, and not its client
  helpDesk({ client });
}

export async function useMore(userName: string, password: string) {
  await startAuthMinder({
    ...absent<AuthMinderOptions>(),
    users: [{ ...absent<DevelopmentUser>(), userName, password }],
  });
  await client.verifyOtp({ ...absent<VerifyOtpRequest>(), userName, otp: '1' });
  const request: CredentialRequest = {
    ...absent<CredentialRequest>(),
    userName,
    arcotIDInput: { password: undefined, profileName: undefined },
  };
  typeOf(await client.createCredential(request)).is<CredentialResponse>(true);
  typeOf(
    await login<User>({ ...absent<LoginOptions>(), url: '/login', userName, password }),
  ).is<User>(true);
}

export const sentence: string = textFor(new Error(), { logIn: 'Anmelden' });
