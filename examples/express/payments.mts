// Step-up: a user who is logged in confirms one particular action with their ArcotID.
import { randomUUID } from 'node:crypto';
import { type Request, Router } from 'express';
import type { Authenticator } from 'passport';
import { userKey } from './records.mjs';
import type { Account, Records } from './types.mjs';
import { confirmPage, paidPage, paymentPage } from './views/payments.mjs';

const PAYEE = /^\S.{0,69}$/;
const AMOUNT = /^(?=.*[1-9])\d{1,7}(\.\d{1,2})?$/;
const ALREADY_PAID = { code: 'already_paid', message: 'This payment has already been made.' };

const keyOf = (req: Request): string => `paid:${userKey(req.user as Account)}:${req.params.id}`;

export function payments(passport: Pick<Authenticator, 'authenticate'>, records: Records): Router {
  const router = Router();

  router.get('/', (req, res) => res.send(paymentPage(req)));
  router.post('/', (req, res) => {
    const { payee, amount } = req.body ?? {};
    if (
      typeof payee !== 'string' ||
      typeof amount !== 'string' ||
      !PAYEE.test(payee) ||
      !AMOUNT.test(amount)
    ) {
      return res
        .status(400)
        .send(paymentPage(req, 'Please give a payee, and an amount such as 25.00.'));
    }
    req.session.draft = { id: randomUUID(), payee, amount: Number(amount).toFixed(2) };
    res.redirect(`/payments/${req.session.draft.id}`);
  });

  // Loaded once, so that the payment which is confirmed is the one which is made.
  router.use('/:id', async (req, res, next) => {
    const paid = await records.get(keyOf(req));
    if (paid && req.method === 'GET') return res.send(paidPage(req, JSON.parse(paid)));
    if (paid) return res.status(409).json(ALREADY_PAID);
    res.locals.payment = req.session.draft;
    next(
      req.session.draft?.id === req.params.id
        ? undefined
        : Object.assign(new Error('No such payment'), { status: 404 }),
    );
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
    const isFirst = await records.add(keyOf(req), JSON.stringify(res.locals.payment));
    if (!isFirst) return res.status(409).json(ALREADY_PAID);
    req.session.paid = res.locals.payment;
    delete req.session.draft;
    res.json({});
  });
  return router;
}
