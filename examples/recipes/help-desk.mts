// What a help desk does for one customer. Call these only behind your own check of the staff member.
import { randomBytes } from 'node:crypto';
import {
  type AuthMinderClient,
  type CredentialEvent,
  type LoginEvent,
  type User,
  userKey,
} from 'passport-arcotid';

const STATUSES = ['unknown', 'active', 'locked', 'disabled', 'deleted', 'expired'];
const nameOf = (status = 0): string => STATUSES[status] ?? `status ${status}`;

/** Ends all of that customer's sessions in your application. */
type EndSessions = (customer: User) => Promise<unknown>;

export function isAbout(event: LoginEvent | CredentialEvent, customer: User): boolean {
  const names = [
    { userName: event.claimedUserName, orgName: event.claimedOrgName },
    { userName: event.userName, orgName: event.orgName },
  ];
  return names.some(
    ({ userName, orgName }) => userName && userKey({ userName, orgName }) === userKey(customer),
  );
}

export async function statusOf(
  client: AuthMinderClient,
  { userName, orgName }: User,
): Promise<{ arcotID: string; validUntil?: Date; disabledUntil?: Date; questions: string }> {
  // A fetch that names no kind of credential gives all that the customer has.
  const { arcotIDOutput, qnaOutput } = await client.fetchCredential({ userName, orgName });
  return {
    arcotID: arcotIDOutput ? nameOf(arcotIDOutput.status) : 'none',
    validUntil: arcotIDOutput?.validityEndTime,
    disabledUntil: arcotIDOutput?.disableEndTime,
    questions: qnaOutput ? nameOf(qnaOutput.status) : 'none',
  };
}

export async function unlock(client: AuthMinderClient, { userName, orgName }: User): Promise<void> {
  const customer = { userName, orgName };
  const { arcotID, questions } = await statusOf(client, customer);
  // Only what is locked: enabling would also revive a credential that was disabled on purpose.
  if (arcotID === 'locked') await client.enableCredential({ ...customer, arcotIDInput: {} });
  if (questions === 'locked') await client.enableCredential({ ...customer, qnaInput: {} });
}

export async function voidLostDevice(
  client: AuthMinderClient,
  { userName, orgName }: User,
  endSessions: EndSessions,
): Promise<void> {
  const customer = { userName, orgName };
  await endSessions(customer);
  // A reset may revive an ArcotID that an administrator has disabled, for good or for a period.
  const { arcotID, disabledUntil } = await statusOf(client, customer);
  if (!['active', 'locked', 'expired'].includes(arcotID) || Number(disabledUntil) > Date.now()) {
    throw new Error('This customer is barred, or has no ArcotID.');
  }
  try {
    // Nobody learns this password. Its start satisfies a profile that demands each kind of character.
    const password = `Aa1!${randomBytes(18).toString('base64url')}`;
    await client.resetCredential({ ...customer, arcotIDInput: { password } });
  } finally {
    // The lost device may have logged in again meanwhile.
    await endSessions(customer);
  }
}

export async function bar(
  client: AuthMinderClient,
  { userName, orgName }: User,
  endSessions: EndSessions,
): Promise<void> {
  try {
    await client.disableCredential({ userName, orgName, arcotIDInput: {} });
  } finally {
    await endSessions({ userName, orgName });
  }
}
