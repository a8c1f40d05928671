// Step-up: a user who is logged in confirms one particular action with their ArcotID.
import { randomUUID } from 'node:crypto';
import { type Request, Router } from 'express';
import type { Authenticator } from 'passport';
import { identityOf } from './records.mjs';
import type { Account, Records } from './types.mjs';
import { confirmPage, paidPage, paymentPage } from './views/payments.mjs';

const PAYEE = /^\S.{0,69}$/;
const AMOUNT = /^(?=.*[1-9])\d{1,7}(\.\d{1,2})?$/;
const ALREADY_PAID = { code: 'already_paid', message: 'This payment has already been made.' };

/** How long a payment waits for its confirmation. */
const DRAFT_SECONDS = 86_400;

const keyOf = (state: 'draft' | 'paid', req: Request, id: string): string =>
  `${state}:${identityOf(req.user as Account)}:${id}`;
const textOf = (value: unknown): string => (typeof value === 'string' ? value.trim() : '');

export function payments(passport: Pick<Authenticator, 'authenticate'>, records: Records): Router {
  const router = Router();

  router.get('/', (req, res) => res.send(paymentPage(req)));
  router.post('/', async (req, res) => {
    const [payee, amount] = [textOf(req.body?.payee), textOf(req.body?.amount)];
    if (!PAYEE.test(payee) || !AMOUNT.test(amount)) {
      const problem = 'Please give a payee, and an amount such as 25.00.';
      return res.status(400).send(paymentPage(req, problem));
    }
    const draft = { id: randomUUID(), payee, amount: Number(amount).toFixed(2) };
    await records.set(keyOf('draft', req, draft.id), JSON.stringify(draft), DRAFT_SECONDS);
    res.redirect(`/payments/${draft.id}`);
  });

  // Loaded once, so that the payment which is confirmed is the one which is made.
  router.use('/:id', async (req, res, next) => {
    const { id } = req.params;
    const paid = await records.get(keyOf('paid', req, id));
    if (paid && req.method === 'GET') return res.send(paidPage(req, JSON.parse(paid)));
    if (paid) return res.status(409).json(ALREADY_PAID);
    const draft = await records.get(keyOf('draft', req, id));
    // Earlier versions of this example kept one draft in the session.
    res.locals.payment = draft ? JSON.parse(draft) : req.session.draft;
    if (res.locals.payment?.id === id) next();
    else next(Object.assign(new Error('No such payment'), { status: 404 }));
  });

  const confirm = passport.authenticate('arcotid', {
    session: false,
    userName: (req) => req.user?.userName,
    orgName: (req) => req.user?.orgName,
    purpose: (req) => `pay ${JSON.stringify(req.res?.locals.payment)}`,
  });
  router.get('/:id', (req, res) => res.send(confirmPage(req, res.locals.payment)));
  router.post('/:id', confirm, async (req, res) => {
    // A user can confirm twice at once, with two challenges. Only one of the two gets past here.
    const { payment } = res.locals;
    const isFirst = await records.add(keyOf('paid', req, payment.id), JSON.stringify(payment));
    if (!isFirst) return res.status(409).json(ALREADY_PAID);
    req.session.paid = payment;
    res.json({});
  });
  return router;
}
