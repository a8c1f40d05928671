// An invitation is a signed user name with an expiry time. Its token stays in the address, so that
// each form enrols the user whom it shows.
import { createHmac, timingSafeEqual } from 'node:crypto';
import type { Request } from 'express';
import { configOf } from './config.mjs';

const LIFETIME = 3 * 86_400_000;

function signatureOf(content: string, secret: string): string {
  return createHmac('sha256', secret).update(`invitation ${content}`).digest('base64url');
}

export function invitationPath(userName: string, secret: string): string {
  const json = JSON.stringify([userName, Date.now() + LIFETIME]);
  const content = Buffer.from(json).toString('base64url');
  return `/invitation/${content}.${signatureOf(content, secret)}`;
}

export async function invitee(req: Request): Promise<{ userName: string } | undefined> {
  const { sessionSecret, records } = configOf(req);
  const [token, content, signature] = /^([\w-]+)\.([\w-]{43})$/.exec(`${req.params.token}`) ?? [];
  if (!token) return undefined;
  // Compared as texts: four spellings decode to the same bytes, and only one is marked as used.
  const wanted = signatureOf(content, sessionSecret);
  if (!timingSafeEqual(Buffer.from(signature), Buffer.from(wanted))) return undefined;

  const json = Buffer.from(content, 'base64url').toString();
  const [userName, expiresAt]: [string, number] = JSON.parse(json);
  if (expiresAt <= Date.now() || (await records.get(`used:${token}`))) return undefined;
  return { userName };
}

/** Otherwise the link would work again if the new ArcotID were deleted. */
export function closeInvitation(req: Request): Promise<unknown> {
  return configOf(req).records.set(`used:${req.params.token}`, 'used');
}
