// Each of the four tags, in a page where one right submission completes its journey.
import { until } from '../support/events.mjs';
import { customer, startSite } from './site.mjs';

export const PET = '<b>Pet</b>?';
export const twice = (password) => ({ 'New password': password, 'Repeat it': password });

/** `final` is the operation that the journey must bring about exactly once, and `url` its route. */
export const TAGS = {
  'arcotid-login': {
    url: '/login',
    attributes: 'roaming-url="/arcotid" codes recovery-url="/recover"',
    fields: ({ userName, password }) => ({ 'User name': userName, Password: password }),
    button: 'Log in',
    final: 'VerifyArcotIDSignedChallenge',
  },
  'arcotid-enrol': {
    url: '/enrol',
    user: { password: null, questions: undefined },
    fields: () => ({ ...twice('zebra-new'), 'Answer 1': 'Rex', 'Answer 2': 'Oslo' }),
    button: 'Create my ArcotID',
    final: 'CreateCredential',
  },
  'arcotid-password': {
    url: '/password',
    fields: ({ password }) => ({ 'Current password': password, ...twice('zebra-new') }),
    button: 'Change password',
    final: 'ResetCredential',
  },
  'arcotid-confirm': {
    url: '/confirm',
    fields: ({ password }) => ({ Password: password }),
    button: 'Confirm',
    final: 'VerifyArcotIDSignedChallenge',
  },
};

/** Whether a request's body is the one that completes a journey. */
export const isFinal = (body) => Boolean(body?.signedChallenge ?? body?.password);

/**
 * Opens a page with that tag, on a device that has the user's ArcotID in `storage`. `prepare` gets
 * the page before it loads. A step-up at /confirm calls `onConfirm`.
 */
export async function startTag(
  tag,
  openPage,
  scripts,
  {
    device,
    storage = 'HD',
    attributes = '',
    fallback = '',
    prepare,
    onConfirm,
    isInvited = true,
    ...options
  } = {},
) {
  const { url, fields, button, final, ...own } = TAGS[tag];
  const confirmed = [];
  const invite = (req, res, next) => next(void (req.invited = isInvited && site.user));
  const site = await startSite(scripts, {
    markup: ({ userName }) =>
      `<${tag} ${attributes} ${tag === 'arcotid-login' ? 'login-url' : 'url'}="${url}"
        user-name="${userName}" next="/session" ${own.attributes ?? ''}>${fallback}</${tag}>`,
    ...options,
    user: { ...own.user, ...options.user },
    before: [invite, ...(options.before ?? [])],
    app: {
      ...options.app,
      routes(app, passport) {
        const stepUp = { session: false, purpose: 'pay', userName: () => site.user.userName };
        app.post('/confirm', passport.authenticate('arcotid', stepUp), (req, res) => {
          confirmed.push(req.user.userName);
          return onConfirm ? onConfirm(req, res) : res.json({ paid: true });
        });
      },
    },
  });

  const page = await openPage(device);
  if (site.user.password && storage) {
    await page.goto(`${site.url}/blank`);
    await page.evaluate(importArcotID, [
      site.server.arcotID(site.user),
      storage,
      site.user.userName,
    ]);
  }
  await prepare?.(page, site);
  const person = await customer(page);
  await page.goto(site.url, { waitUntil: 'commit' });
  return {
    ...site,
    ...person,
    confirmed,
    element: page.locator(tag),
    finals: () => site.server.calls[final],
    complete: () => person.submit(fields(site.user)),
    async fill() {
      for (const [label, text] of Object.entries(fields(site.user))) {
        await person.field(label).fill(text);
      }
    },
    mainButton: person.button(button),
    hasLeft: () => page.waitForURL('**/session'),
    passwords: () =>
      page.$$eval('[autocomplete$=password]', (all) => all.map(({ value }) => value).join('')),
    isRemembered: () =>
      page.evaluate(async (userName) => {
        const { isRemembered } = await import('/files/browser.js');
        return isRemembered({ userName });
      }, site.user.userName),
  };
}

function importArcotID([arcotID, storage, userName]) {
  const client = new globalThis.ArcotClient();
  client.prefClientTypes = ['Javascript'];
  document.head.append(Object.assign(document.createElement('div'), { id: 'holder' }));
  client.write('holder');
  client.ImportArcotID(arcotID, storage, userName);
}

/** Middleware that keeps the requests for which `test` holds waiting, until `release`. */
export function holding(test) {
  const waiting = [];
  const hold = (req, res, next) => (test(req) ? waiting.push(next) : next());
  return Object.assign(hold, {
    arrived: () => until(() => waiting.length > 0),
    release: () => waiting.splice(0).forEach((next) => next()),
  });
}

/** Takes <arcotid-login> to the step at which a recovery's proofs are typed. */
export async function toRecovery(site) {
  await site.press('Forgot your password?');
  await site.submit({ 'User name': site.user.userName });
  await site.field('Code').waitFor();
}
