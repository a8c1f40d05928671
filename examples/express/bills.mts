// Something to confirm with a step-up. Every user has these bills, and no money moves.
import type { Request, RequestHandler } from 'express';
import { identityOf, userOf } from './account.mjs';
import { configOf } from './config.mjs';

export const BILLS = [
  { id: '1', payee: 'Corner Bookshop', amount: '25.00' },
  { id: '2', payee: 'City Water', amount: '80.00' },
  { id: '3', payee: 'Hill Street Dental', amount: '140.50' },
];
export type Bill = (typeof BILLS)[number];

const ALREADY_PAID = { code: 'already_paid', message: 'This bill has already been paid.' };

const keyOf = (req: Request, bill: Bill): string => `paid:${identityOf(userOf(req))}:${bill.id}`;

export async function isPaid(req: Request, bill: Bill): Promise<boolean> {
  return Boolean(await configOf(req).records.get(keyOf(req, bill)));
}

/** Loaded once, so that the bill which is confirmed is the one which is paid. */
export const loadBill: RequestHandler = (req, res, next) => {
  res.locals.bill = BILLS.find(({ id }) => id === req.params.id);
  next(res.locals.bill ? undefined : 'route');
};

export const refuseIfPaid: RequestHandler = async (req, res, next) => {
  if (await isPaid(req, res.locals.bill)) res.status(409).json(ALREADY_PAID);
  else next();
};

/** A user can confirm twice at once, with two challenges. Only one of the two adds the record. */
export const payBill: RequestHandler = async (req, res) => {
  const isFirst = await configOf(req).records.add(keyOf(req, res.locals.bill), 'paid');
  if (isFirst) res.json({});
  else res.status(409).json(ALREADY_PAID);
};
