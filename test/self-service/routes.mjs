import { enrolment, MemoryState, passwordChange, recovery, roaming } from 'passport-arcotid';
import { startApp } from '../support/app.mjs';
import { collect } from '../support/events.mjs';
import {
  clientFor,
  clientLogin,
  developmentServer,
  forwardTo,
  scriptedServer,
} from '../support/servers.mjs';

let count = 0;

/** No two tests share a name, so that they can share a database. */
export const newUser = (more) => ({
  userName: `user${++count}`,
  password: 'zebra-old',
  questions: { 'Pet?': `rex${count}` },
  ...more,
});

/**
 * All four routes, with these options. The header X-Invited stands for an invitation. `tamper`
 * gets each SOAP request and the function that passes it on. Earlier middleware may set
 * `req.invited` in place of the header.
 */
export async function startRoutes(
  users,
  { tamper, proofs, app: more, roamingOptions, codeOptions, ...options } = {},
) {
  const server = await developmentServer({ users, ...more?.serverOptions });
  const pass = forwardTo(server);
  const wire = await scriptedServer((request, res) =>
    tamper ? tamper(request, pass, res) : pass(request),
  );
  const outbox = [];
  const sendOtp = async (req, code) => void outbox.push(code);
  const app = await startApp({
    ...more,
    server: { ...server, endpoint: wire.endpoint },
    options: { sharedState: new MemoryState(), ...more?.options },
    routes(app, passport, strategy) {
      const codes = { strategy, sendOtp, ...codeOptions };
      const { allow, orgName } = options;
      const user = (req) => req.invited ?? JSON.parse(req.get('X-Invited') ?? 'null');
      app.post(
        '/arcotid',
        roaming({ ...codes, allow, ...(orgName && { orgName }), ...roamingOptions }),
      );
      app.post('/enrol', enrolment({ strategy, user, ...options }));
      app.post('/password', passwordChange({ strategy, ...options }));
      app.post('/recover', recovery({ ...codes, proofs, ...options }));
      app.set('trust proxy', 1);
      more?.routes?.(app, passport, strategy);
    },
  });
  const [browser, admin] = [app.browser(), clientFor(server)];
  const names = ({ userName, orgName }) => ({ userName, orgName });
  const post = (path, body, invited) =>
    browser
      .post(path)
      .set(invited ? { 'X-Invited': JSON.stringify(names(invited)) } : {})
      .send(body);

  /** Asks that route for a code, and gives it. */
  async function otpOf(user, path = '/recover') {
    const sentBefore = outbox.length;
    await post(path, send(user.userName)).expect(202);
    return outbox[sentBefore].otp;
  }
  async function answersOf(user) {
    const { qna } = await admin.getQuestions({ ...names(user), fetchAnswers: true });
    return qna.map(({ questionID: id, answer }) => ({ id, answer }));
  }
  return {
    ...app,
    server,
    wire,
    admin,
    outbox,
    post,
    otpOf,
    answersOf,
    events: collect('credential'),
    proofsOf: async (user) => ({
      userName: user.userName,
      otp: await otpOf(user),
      answers: await answersOf(user),
    }),
    async signed(user, path = '/password') {
      return server.sign({ ...user, challenge: (await post(path, {})).body.challenge });
    },
    logsIn: (user, password) =>
      clientLogin(admin, server, { ...user, password }).then(
        ({ expiry }) => expiry ?? true,
        () => false,
      ),
    /** The changes that the routes have sent, other than the making of a code. */
    changes: () =>
      wire.requests
        .filter((request) => !makesCode(request))
        .map(({ operation }) => operation)
        .filter((name) => /^(?!Fetch).*Credential$/.test(name)),
    /** How often the routes have asked AuthMinder to make a code. */
    codesMade: () => wire.requests.filter(makesCode).length,
  };
}

export const makesCode = ({ operation, body }) =>
  operation === 'CreateCredential' && body.includes('otpInput');

/** That code with another first digit, so that only AuthMinder can tell that it is wrong. */
export const mistyped = (otp) => `${(Number(otp[0]) + 1) % 10}${otp.slice(1)}`;

/** The header for a request from the address with that number. */
export const from = (number) => ({ 'X-Forwarded-For': `192.0.2.${number}` });

export const send = (userName) => ({ userName, send: 'otp' });

/** `startRoutes` for one new user, who has these fields. */
export async function startWithUser(options, fields) {
  const user = newUser(fields);
  const app = await startRoutes([user], options);
  const { userName } = user;
  /** Asks for a code at /recover, and gives a body that would pass there. */
  async function recoveryBody() {
    await app.post('/recover', send(userName)).expect(202);
    const answers = await app.answersOf(user);
    return { userName, otp: app.outbox.at(-1).otp, answers, password: 'zebra-new' };
  }
  return { ...app, user, userName, recoveryBody };
}

export const REJECTED = { code: 'rejected', message: 'The request was refused.' };

/** A `tamper` that plays an issuance service which writes every name in capitals. */
export async function inCapitalsAtIssuance(request, pass) {
  const reply = await pass(request);
  if (!request.url.includes('Issuance')) return reply;
  const capitals = (name) => name.toUpperCase();
  return { ...reply, body: reply.body.replace(/(?<=<\w:(user|org)Name>)[^<]+/g, capitals) };
}

/** A `tamper` that edits the reply of one operation. */
export const editing = (operation, from, to) => async (request, pass) => {
  const reply = await pass(request);
  return request.operation === operation ? { ...reply, body: reply.body.replace(from, to) } : reply;
};
