// What enrolment, password change and recovery share: setting a new password, and what follows that.
import { badResponse, isRejection, mayHaveChanged } from '../../authminder/errors';
import { isAbout } from '../../authminder/names';
import type { CredentialResponse, User } from '../../authminder/types';
import { QueueByKey } from '../../common/queue-by-key';
import { warn } from '../../common/warnings';
import { ProofHasEnded } from '../../guards/logins';
import { userKey } from '../../guards/user-key';
import type { NewPasswordOptions, PasswordChanged } from './new-password';
import { loginsEnded, Refusal, type RefusalDetails } from './refusal';
import type { CallingRequest, ChangeAction } from './request';
import type { Success } from './route';

/** AuthMinder's yes. It is not known whether a real server puts the new ArcotID into that reply. */
interface Confirmation {
  owner: User;
  arcotID?: string | undefined;
  /** Set if a step after the change has failed, so that the new ArcotID may not work. */
  failure?: { cause: unknown };
}

export type ChangeResult = Confirmation | { doubt: unknown };

interface Change {
  action: ChangeAction;
  /** The hooks get these names. They are the authentication service's, as at a login. */
  user: User;
  /** Sends the change, and ends the user's logins. It throws only if the change has certainly not been made. */
  send(): Promise<ChangeResult>;
}

/**
 * One user's changes run one at a time. Otherwise the download after one change could bring the
 * ArcotID of another, which needs another password.
 */
const changes = new QueueByKey(60_000);

/** Sets the password, once, tells the application, and answers with the new ArcotID. */
export function setNewPassword<Req extends object>(
  request: CallingRequest<Req>,
  { beforeChange, onChange }: NewPasswordOptions<Req>,
  change: Change,
): Promise<Success> {
  const planned = { ...change.user, action: change.action };
  const tell = (what: PasswordChanged): Promise<void> =>
    tellApplication(request.req, onChange, what);

  return changes.run(userKey(planned), async () => {
    await beforeChange?.(request.req, { ...planned });
    const result = await change.send().catch((error: unknown) => {
      throw error instanceof ProofHasEnded ? loginsEnded() : error;
    });

    // From here on the new password may be in force, so no error may let the user think that the old one holds.
    if ('doubt' in result) {
      await tell({ ...planned, outcomeUnknown: true });
      throw new Refusal('outcome_unknown', { cause: result.doubt });
    }
    // The application is told at once, and not after the download, which a shutdown may cut off.
    const owner = request.noteUser(result.owner);
    const [, downloaded] = await Promise.allSettled([
      tell(planned),
      download(request, change.user, result),
    ]);
    if (downloaded.status === 'fulfilled') return { body: { arcotID: downloaded.value, ...owner } };
    throw new Refusal('outcome_unknown', { cause: downloaded.reason });
  });
}

/**
 * What has become of a change that is being sent for that user. It throws only if the change has certainly
 * not been made. `refusal` is for a route where the password need not be the cause of AuthMinder's no.
 */
export async function resultOf(
  sending: Promise<CredentialResponse>,
  user: User,
  refusal: RefusalDetails = { detail: 'change_refused' },
): Promise<ChangeResult> {
  let reply;
  try {
    reply = await sending;
  } catch (cause) {
    if (isRejection(cause)) throw new Refusal('not_accepted', { ...refusal, cause });
    if (mayHaveChanged(cause)) return { doubt: cause };
    throw cause;
  }
  const { arcotIDOutput } = reply;
  if (!isAbout(arcotIDOutput ?? user, user)) return { doubt: badResponse('is about another user') };
  return { owner: arcotIDOutput ?? user, arcotID: arcotIDOutput?.arcotID?.trim() };
}

async function download<Req extends object>(
  { client, call }: CallingRequest<Req>,
  user: User,
  { arcotID, failure }: Confirmation,
): Promise<string> {
  if (failure) throw failure.cause;
  return arcotID || (await client.getArcotID({ ...call, ...user })).arcotID;
}

/** A failure is only a warning, since it must not keep the new ArcotID from its user. */
async function tellApplication<Req>(
  req: Req,
  onChange: NewPasswordOptions<Req>['onChange'],
  change: PasswordChanged,
): Promise<void> {
  try {
    await onChange?.(req, change);
  } catch (cause) {
    const message = `"onChange" threw, so ${JSON.stringify([change.orgName, change.userName])} may not have been told of a new password.`;
    warn('ARCOTID_ON_CHANGE_FAILED', message, { cause });
  }
}
