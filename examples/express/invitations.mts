// An invitation is a signed user name with an expiry time. It cannot be used twice, because
// enrolment never replaces an ArcotID.
import { createHmac, timingSafeEqual } from 'node:crypto';

const LIFETIME = 3 * 86_400_000;

function signatureOf(content: string, secret: string): Buffer {
  return createHmac('sha256', secret).update(`invitation ${content}`).digest();
}

export function invitationPath(userName: string, secret: string): string {
  const content = Buffer.from(JSON.stringify([userName, Date.now() + LIFETIME])).toString(
    'base64url',
  );
  return `/invitation/${content}.${signatureOf(content, secret).toString('base64url')}`;
}

export function invitee(
  token: string | undefined,
  secret: string,
): { userName: string } | undefined {
  // Strictly, since Node's decoder would skip any amount of padding.
  const [, content = '', signature = ''] = /^([\w-]+)\.([\w-]{43})$/.exec(token ?? '') ?? [];
  const [given, wanted] = [Buffer.from(signature, 'base64url'), signatureOf(content, secret)];
  if (given.length !== wanted.length || !timingSafeEqual(given, wanted)) return undefined;

  const [userName, expiresAt]: [string, number] = JSON.parse(
    Buffer.from(content, 'base64url').toString(),
  );
  return expiresAt > Date.now() ? { userName } : undefined;
}
