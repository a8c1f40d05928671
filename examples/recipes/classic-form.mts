// A login as a plain form: GET renders a challenge into the page, and POST brings its signature.
import type { Express as App, Request } from 'express';
import type { Authenticator } from 'passport';
import { type IssuedChallenge, Strategy, type StrategyOptions } from 'passport-arcotid';

const escape = (text: string): string =>
  text.replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);

/** The password's field has no name, so the form cannot post it, even if its script fails to load. */
function onChallenge(req: Request, { challenge, orgName }: IssuedChallenge): void {
  const problem = 'refused' in req.query ? 'We could not log you in. Please try again.' : '';
  req.res?.set('Cache-Control', 'no-store').send(`<!doctype html>
    <html lang="en">
    <title>Log in</title>
    <script defer src="/arcotid/client.js"></script>
    <script type="module" src="/classic-form-page.mjs"></script>
    <form method="post" data-challenge="${escape(challenge)}" data-org-name="${escape(orgName)}">
      <p id="problem" role="alert">${problem}</p>
      <label>User name <input id="userName" autocomplete="username" required /></label>
      <label>Password <input id="password" type="password" required /></label>
      <input id="signedChallenge" name="signedChallenge" type="hidden" />
      <button>Log in</button>
    </form>`);
}

/** Needs `express.urlencoded()`, a session, `browserFiles` at /arcotid, and the page's script. */
export function addClassicForm(app: App, passport: Authenticator, options: StrategyOptions): void {
  passport.use('arcotid-form', new Strategy({ ...options, onChallenge }));
  const logIn = passport.authenticate('arcotid-form', {
    successRedirect: '/',
    failureRedirect: '/classic?refused',
  });
  app.route('/classic').get(logIn).post(logIn);
}
