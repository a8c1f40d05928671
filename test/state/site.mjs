// Two instances of an application with `sharedState`, whose routes have no guard of their own.
import express from 'express';
import session from 'express-session';
import { enrolment, passwordChange, recovery, roaming } from 'passport-arcotid';
import * as entry from 'passport-arcotid/browser';
import { ArcotClient } from 'passport-arcotid/testing';
import { newUser } from '../self-service/routes.mjs';
import { sessions, startApp } from '../support/app.mjs';
import { until } from '../support/events.mjs';
import { developmentServer, forwardTo, scriptedServer } from '../support/servers.mjs';
import { fetchWithCookies } from '../support/tabs.mjs';

export const [OLD, NEW] = ['zebra-old', 'zebra-new'];
const answers = (questions) => questions.map(({ id }) => ({ id, answer: 'rex' }));

/**
 * Passes each command on to the state. `trouble(command, pass)` may do something else with it, and
 * `skew` moves the database's clock, as if that much time had passed.
 */
function tapped(state, tap) {
  const through = (command, pass) => (tap.trouble ? tap.trouble(command, pass) : pass());
  return {
    async read(key) {
      const { value, now } = await through({ key }, () => state.read(key));
      return { value, now: now + tap.skew };
    },
    compareAndSwap(key, expected, next) {
      if (next) tap.writes.push({ key, ...next });
      return through({ key, isWrite: true }, () => state.compareAndSwap(key, expected, next));
    },
  };
}

/** `open` gives each instance its own handle on one database. */
export async function startInstances(open, { options, verify, routeOptions, user: fields } = {}) {
  const user = newUser({ password: OLD, questions: { 'Pet?': 'rex' }, ...fields });
  const server = await developmentServer({ users: [user] });
  const pass = forwardTo(server);
  const wire = await scriptedServer((call, res) => site.tamper(call, pass, res));
  const [store, tap, codes, payments] = [
    new session.MemoryStore(),
    { skew: 0, writes: [] },
    [],
    [],
  ];

  function routes(app, passport, strategy) {
    const sendOtp = (req, { otp }) => site.deliver(otp);
    const changes = { strategy, ...routeOptions };
    app.set('trust proxy', 1);
    app.post('/device', roaming({ strategy, sendOtp, allowCode: () => site.allowCode() }));
    app.post('/enrol', enrolment({ ...changes, user: () => ({ userName: user.userName }) }));
    app.post('/password', passwordChange(changes));
    app.post('/recover', recovery({ ...changes, sendOtp, proofs: ['questions'] }));
    app.get('/me', (req, res) => res.json(req.user?.userName ?? null));
    const stepUp = { session: false, purpose: 'pay', userName: user.userName };
    app.post('/pay', passport.authenticate('arcotid', stepUp), (req, res) =>
      res.json(payments.push(req.user)),
    );
  }
  const apps = [];
  for (let count = 0; count < 2; count++) {
    apps.push(
      await startApp({
        server: { ...server, endpoint: wire.endpoint },
        options: { sharedState: tapped(await open(), tap), ...options },
        middleware: [express.json(), sessions({ store })],
        ...{ verify, routes },
      }),
    );
  }

  /** A browser that has the user's present ArcotID, and talks to that instance. */
  function browser(index = 0) {
    const [client, fetch] = [new ArcotClient(), fetchWithCookies(apps[index].url)];
    if (user.password) client.ImportArcotID(server.arcotID(user), 'HD');
    const { userName } = user;
    const at = (path, more) => ({ url: apps[index].url + path, userName, client, fetch, ...more });
    return {
      at,
      isLoggedIn: async () => (await (await fetch('/me')).json()) === userName,
      logIn: async (password = OLD) =>
        (await entry.login(at('/login', { password }))).user.loginStamp,
      pay: () => entry.login(at('/pay', { password: OLD })),
      change: (newPassword = NEW) =>
        entry.changePassword(at('/password', { password: OLD, newPassword })),
      recover: (password = NEW) => entry.recover(at('/recover', { answers, password })),
      enrol: () => entry.enrol(at('/enrol', { password: NEW })),
      askForCode: (ip = '192.0.2.1', more) =>
        entry.requestOtp(at('/device', { headers: { 'X-Forwarded-For': ip }, ...more })),
    };
  }

  const site = {
    ...{ user, server, apps, tap, codes, payments, browser },
    names: { userName: user.userName, orgName: 'DEFAULTORG' },
    strategy: apps[1].strategy,
    isCurrent: (stamp) => apps[1].strategy.isCurrent(stamp),
    tamper: (call) => pass(call),
    deliver: (otp) => codes.push(otp),
    allowCode: () => true,

    /**
     * Starts a journey, and stops the next call of that operation before its 'work' or its 'reply'.
     * Gives a function that lets it go on, and that resolves as the journey does.
     */
    async hold(operation, before, start) {
      let release;
      const stop = () => new Promise((resolve) => (release = resolve));
      const { tamper } = site;
      site.tamper = async (call) => {
        if (call.operation !== operation) return tamper(call, pass);
        site.tamper = tamper;
        if (before === 'work') await stop();
        const reply = await pass(call);
        if (before === 'reply') await stop();
        return reply;
      };
      const journey = start();
      journey.catch(() => {});
      await until(() => release);
      return () => (release(), journey);
    },
  };
  return site;
}
