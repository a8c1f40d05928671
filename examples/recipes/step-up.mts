import type { IRouter, RequestHandler } from 'express';
import type { Passport } from 'passport';
import 'passport-arcotid/express-types';

export interface Payment {
  id: string;
  amount: string;
  payee: string;
}

interface Payments {
  /** The payment, if it is this user's and still waits for confirmation. */
  findPending(id: string, user: Express.User): Promise<Payment | undefined>;
  /** Gives false, and pays nothing, if the payment has already been made. */
  carryOut(payment: Payment): Promise<boolean>;
}

/** Lets a logged-in user confirm one payment with their ArcotID. */
export function addConfirmation(
  app: IRouter,
  passport: InstanceType<typeof Passport>,
  payments: Payments,
): void {
  const loadPayment: RequestHandler<{ id: string }> = async (req, res, next) => {
    if (!req.user) return void res.sendStatus(401);
    res.locals.payment = await payments.findPending(req.params.id, req.user);
    if (res.locals.payment) next();
    else res.sendStatus(404);
  };

  const confirm = passport.authenticate('arcotid', {
    // Not a new login: the session and its data stay.
    session: false,
    // From your own record, and with all that the user agrees to.
    purpose(req) {
      const { id, amount, payee } = req.res?.locals.payment as Payment;
      return JSON.stringify(['pay', id, amount, payee]);
    },
  });

  app.post('/payments/:id/confirm', loadPayment, confirm, async (_req, res) => {
    if (await payments.carryOut(res.locals.payment)) res.json({ paid: true });
    else {
      res
        .status(409)
        .json({ code: 'already_paid', message: 'This payment has already been made.' });
    }
  });
}
