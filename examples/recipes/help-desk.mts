// What a help desk does for one customer. Call these only behind your own check of the staff member.
import { randomBytes } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import {
  AuthMinderError,
  type CredentialEvent,
  type CredentialOutput,
  type LoginEvent,
  type Strategy,
  type User,
  userKey,
} from 'passport-arcotid';

/** Give `profileName` if your routes have one. */
type Customer = User & { profileName?: string };

export function isAbout(event: LoginEvent | CredentialEvent, customer: User): boolean {
  const names = [
    { userName: event.claimedUserName, orgName: event.claimedOrgName },
    { userName: event.userName, orgName: event.orgName },
  ];
  return names.some(
    ({ userName, orgName }) => userName && userKey({ userName, orgName }) === userKey(customer),
  );
}

const STATUSES = ['unknown', 'active', 'locked', 'disabled', 'deleted', 'expired'];

function nameOfStatus(credential: CredentialOutput | undefined): string {
  if (!credential) return 'none';
  const { status = 0, disableStartTime: from, disableEndTime: until } = credential;
  // A period in which a credential is disabled may lack its start or its end.
  const now = new Date();
  if ((from ?? until) && (from ?? now) <= now && now <= (until ?? now)) return 'disabled';
  return STATUSES[status] ?? `status ${status}`;
}

/** AuthMinder refuses to fetch a credential that the customer does not have. */
function noneIfRefused(error: unknown): undefined {
  if (error instanceof AuthMinderError && error.code === 'rejected') return undefined;
  throw error;
}

export async function statusOf(
  { client }: Strategy,
  { userName, orgName, profileName }: Customer,
): Promise<{ arcotID: string; validUntil?: Date; questions: string }> {
  const user = { userName, orgName };
  const [arcotID, questions] = await Promise.all([
    client.fetchCredential({ ...user, arcotIDInput: { profileName } }).catch(noneIfRefused),
    client.fetchCredential({ ...user, qnaInput: {} }).catch(noneIfRefused),
  ]);
  return {
    arcotID: nameOfStatus(arcotID?.arcotIDOutput),
    validUntil: arcotID?.arcotIDOutput?.validityEndTime,
    questions: nameOfStatus(questions?.qnaOutput),
  };
}

export async function unlock(strategy: Strategy, customer: Customer): Promise<void> {
  const [{ client }, { userName, orgName, profileName }] = [strategy, customer];
  const { arcotID, questions } = await statusOf(strategy, customer);
  // Only what is locked: enabling would also revive a credential that was disabled on purpose.
  if (arcotID === 'locked') {
    await client.enableCredential({ userName, orgName, arcotIDInput: { profileName } });
  }
  if (questions === 'locked') await client.enableCredential({ userName, orgName, qnaInput: {} });
}

/**
 * Ends her logins before and after `work`. A thief's password change could undo that work, so we wait
 * for one that is under way, and repeat the work if one overlaps it. Any change makes a stamp not current.
 */
async function withLoginsEnded<T>(
  strategy: Strategy,
  { userName, orgName }: Customer,
  work: () => Promise<T>,
): Promise<T> {
  const customer = { userName, orgName };
  for (let tries = 0; tries < 60; tries++) {
    await strategy.endLogins(customer);
    const stamp = await strategy.stampFor(customer);
    if (await strategy.isCurrent(stamp)) {
      try {
        const result = await work();
        if (await strategy.isCurrent(stamp)) return result;
      } finally {
        await strategy.endLogins(customer);
      }
    }
    await sleep(500);
  }
  throw new Error("Someone keeps changing this customer's password.");
}

export function voidLostDevice(strategy: Strategy, customer: Customer): Promise<void> {
  const { userName, orgName, profileName } = customer;
  return withLoginsEnded(strategy, customer, async () => {
    // A reset may revive an ArcotID that an administrator has disabled.
    const { arcotID } = await statusOf(strategy, customer);
    if (!['active', 'locked', 'expired'].includes(arcotID)) {
      throw new Error('This customer is barred, or has no ArcotID.');
    }
    // Nobody learns these 16 characters. The first four satisfy a profile that demands each kind.
    const password = `Aa1!${randomBytes(9).toString('base64url')}`;
    const arcotIDInput = { password, profileName };
    await strategy.client.resetCredential({ userName, orgName, arcotIDInput });
  });
}

/** Gives false if AuthMinder has no ArcotID for that name. Her logins end either way. */
export function bar(strategy: Strategy, customer: Customer): Promise<boolean> {
  const { userName, orgName, profileName } = customer;
  return withLoginsEnded(strategy, customer, async () => {
    if ((await statusOf(strategy, customer)).arcotID === 'none') return false;
    await strategy.client.disableCredential({ userName, orgName, arcotIDInput: { profileName } });
    return true;
  });
}
