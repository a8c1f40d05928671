// Step-up: a user who is logged in confirms one particular action with their ArcotID.
import { randomUUID } from 'node:crypto';
import { type Request, Router } from 'express';
import type { Authenticator } from 'passport';
import { identityOf } from './records.mjs';
import { loggedIn } from './security.mjs';
import type { Account, Payment, Records } from './types.mjs';
import { confirmPage, paidPage, paymentPage } from './views/payments.mjs';

const PAYEE = /^\S.{0,69}$/;
const AMOUNT = /^(?=.*[1-9])\d{1,7}([.,]\d{1,2})?$/;
const ALREADY_PAID = { code: 'already_paid', message: 'This payment has already been made.' };

/** How long a payment waits for its confirmation. */
const DRAFT_SECONDS = 86_400;
/** How many payments the account page lists. */
const LISTED = 20;

const keyOf = (state: 'draft' | 'paid', req: Request, id: string): string =>
  `${state}:${identityOf(req.user as Account)}:${id}`;
const listKeyOf = (req: Request): string => `payments:${identityOf(req.user as Account)}`;
const textOf = (value: unknown): string => (typeof value === 'string' ? value.trim() : '');

async function findPayment(
  req: Request,
  records: Records,
  id: string,
): Promise<Payment | undefined> {
  const paid = await records.get(keyOf('paid', req, id));
  const found = paid ?? (await records.get(keyOf('draft', req, id)));
  return found ? { ...JSON.parse(found), isPaid: paid !== undefined } : undefined;
}

/** Open ones are listed too, so that a customer whose reply was lost does not enter a payment again. */
export async function latestPayments(req: Request, records: Records): Promise<Payment[]> {
  const ids = await records.list(listKeyOf(req), LISTED);
  const found = await Promise.all(ids.map((id) => findPayment(req, records, id)));
  return found.filter((payment) => payment !== undefined);
}

export function payments(passport: Pick<Authenticator, 'authenticate'>, records: Records): Router {
  const router = Router();

  // If the session has ended on a payment's page, the login leads back there.
  router.get('/:id', (req, res, next) => {
    if (req.user) next();
    else res.redirect(`/login?next=${encodeURIComponent(req.originalUrl)}`);
  });
  router.use(loggedIn);

  router.get('/', (req, res) => res.send(paymentPage(req)));
  router.post('/', async (req, res) => {
    const [payee, amount] = [textOf(req.body?.payee), textOf(req.body?.amount)];
    if (!PAYEE.test(payee) || !AMOUNT.test(amount)) {
      const problem = 'Please give a payee, and an amount such as 25.00.';
      return res.status(400).send(paymentPage(req, problem));
    }
    const draft = { id: randomUUID(), payee, amount: Number(amount.replace(',', '.')).toFixed(2) };
    await records.set(keyOf('draft', req, draft.id), JSON.stringify(draft), DRAFT_SECONDS);
    await records.prepend(listKeyOf(req), draft.id);
    res.redirect(`/payments/${draft.id}`);
  });

  // Loaded once, so that the payment which is confirmed is the one which is made.
  router.use('/:id', async (req, res, next) => {
    const payment = await findPayment(req, records, req.params.id);
    if (!payment) return next(Object.assign(new Error('No such payment'), { status: 404 }));
    if (payment.isPaid && req.method === 'GET') return res.send(paidPage(req, payment));
    if (payment.isPaid) return res.status(409).json(ALREADY_PAID);
    res.locals.payment = payment;
    next();
  });

  const confirm = passport.authenticate('arcotid', {
    session: false,
    purpose: (req) => `pay ${JSON.stringify(req.res?.locals.payment)}`,
  });
  router.get('/:id', (req, res) => res.send(confirmPage(req, res.locals.payment)));
  router.post('/:id', confirm, async (req, res) => {
    // A user can confirm twice at once, with two challenges. Only one of the two gets past here.
    const { payment } = res.locals;
    const isFirst = await records.add(keyOf('paid', req, payment.id), JSON.stringify(payment));
    if (!isFirst) return res.status(409).json(ALREADY_PAID);
    res.json({});
  });
  return router;
}
