import type { Request, Response } from 'express';
import type { Texts } from 'passport-arcotid/element';
import { type Account, passwordHint, userOf } from '../account.mjs';
import { type Bill, BILLS, isPaid } from '../bills.mjs';
import { configOf } from '../config.mjs';
import { invitee } from '../invitations.mjs';
import { takeNews } from '../messages.mjs';
import { html, type Markup } from './html.mjs';
import { cardPage, page } from './layout.mjs';

/** An element shows this until its script has loaded. */
const loading = html`<p>Loading… If no form appears, please reload this page.</p>`;
/** style.css hides it once the element before it has sent its request. */
const cancel = html`<p class="aside cancel"><a href="/">Cancel</a></p>`;

const texts = (own?: Texts): string => JSON.stringify({ passwordHint, ...own });

/** The element follows `next` only within this site. */
export function loginPage(req: Request, res: Response): void {
  const content = html`<arcotid-login
    roaming-url="/arcotid"
    ${configOf(req).send && html`codes recovery-url="/recover"`}
    texts="${texts()}"
    next="${typeof req.query.next === 'string' ? req.query.next : '/'}"
    >${loading}</arcotid-login
  >`;
  res.send(page(req, 'Log in', content));
}

/** The element itself says so if the invitation is not valid. */
export async function enrolPage(req: Request, res: Response): Promise<void> {
  const userName = (await invitee(req))?.userName;
  const welcome = userName && html`<p class="lead">Welcome, <strong>${userName}</strong>.</p>`;
  const content = html`${welcome}<arcotid-enrol
      url="${req.path}"
      user-name="${userName}"
      login-url="/login"
      texts="${texts()}"
      next="/"
      >${loading}</arcotid-enrol
    >`;
  res.send(page(req, 'Create your ArcotID', content));
}

export function passwordPage(req: Request, res: Response): void {
  const user = userOf(req);
  const title = user.expiry ? 'Renew your ArcotID' : 'Change your password';
  // In the grace period the account page leads back here, so the way out is to log out.
  const wayOut = user.expiry === 'grace' ? logOutForm(user) : cancel;
  const content = html`<p class="lead">
      ${user.expiry === 'grace' && 'Your ArcotID has expired.'}
      ${user.expiry && 'Renewing takes a new password.'} You will be logged out everywhere else.
    </p>
    <arcotid-password
      url="/password"
      user-name="${user.userName}"
      login-url="/login"
      texts="${texts({ changeTitle: title, ...(user.expiry && { changePassword: 'Renew' }) })}"
      next="/"
      >${loading}</arcotid-password
    >
    ${wayOut}`;
  res.send(page(req, title, content));
}

/** The element loads this page again at the end, and after a lost reply, so it shows how the bill stands. */
export async function billPage(req: Request, res: Response): Promise<void> {
  const bill: Bill = res.locals.bill;
  const { userName } = userOf(req);
  if (await isPaid(req, bill)) {
    const receipt = html`<p class="news" role="status">
        You have paid ${bill.amount} to ${bill.payee}.
      </p>
      <p class="aside"><a href="/">Back to your account</a></p>`;
    return void res.send(cardPage(req, 'Paid', receipt));
  }
  const content = html`<div class="card">
      <h2>Pay this bill</h2>
      <p class="lead">It is not marked as paid, and it cannot be paid twice.</p>
      <dl>${[row('From', userName), row('Payee', bill.payee), row('Amount', bill.amount)]}</dl>
    </div>
    <arcotid-confirm
      url="/bills/${bill.id}"
      user-name="${userName}"
      texts="${texts({ confirm: `Pay ${bill.amount}` })}"
      >${loading}</arcotid-confirm
    >
    ${cancel}`;
  res.send(page(req, 'Pay this bill', content));
}

export async function accountPage(req: Request, res: Response): Promise<void> {
  const user = userOf(req);
  const bills = await Promise.all(BILLS.map((bill) => billItem(req, bill)));
  const news = await takeNews(req);
  const renewal = html`<p class="notice" role="note">
    Your ArcotID expires soon. <a href="/password">Renew it now</a>.
  </p>`;
  const content = html`${news && html`<p class="news" role="status">${news}</p>`}
    ${user.expiry && renewal}
    <dl>${[row('Organization', user.orgName), row('Valid until', user.validUntil)]}</dl>
    <h3>Your bills</h3>
    <ul class="list">
      ${bills}
    </ul>
    <nav aria-label="Account"><a href="/password">Change your password</a></nav>
    ${logOutForm(user)}`;
  res.send(cardPage(req, `Welcome, ${user.userName}`, content));
}

async function billItem(req: Request, bill: Bill): Promise<Markup> {
  const text = `${bill.amount} to ${bill.payee}`;
  if (await isPaid(req, bill)) return html`<li>${text}: paid</li>`;
  return html`<li><a href="/bills/${bill.id}">Pay ${text}</a></li>`;
}

function logOutForm({ userName, orgName }: Account): Markup {
  return html`<form
      id="logOut"
      method="post"
      action="/logout"
      data-user-name="${userName}"
      data-org-name="${orgName}"
    >
      <p id="problem" class="problem" role="alert"></p>
      <button>Log out</button>
      <button id="forget" type="button" class="secondary" aria-describedby="forgetHint">
        Forget this device
      </button>
      <p id="forgetHint" class="hint">
        That removes your ArcotID from this browser, and logs you out.
      </p>
    </form>
    <script type="module" src="/page/log-out.mjs"></script>`;
}

function row(name: string, value: string | undefined): Markup {
  return html`<div>
    <dt>${name}</dt>
    <dd>${value ?? 'Unknown'}</dd>
  </div>`;
}
