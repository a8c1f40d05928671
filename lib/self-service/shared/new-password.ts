// What enrolment, password change and recovery share: checking a new password, and setting it.
import { badResponse, isRejection, mayHaveChanged } from '../../authminder/errors';
import { EXACT_NAME, STATUS } from '../../authminder/messages/values';
import type { CredentialRequest, User } from '../../authminder/types';
import { FUNCTION } from '../../common/options';
import { QueueByKey } from '../../common/queue-by-key';
import { warn } from '../../common/warnings';
import { userKey } from '../../guards/user-key';
import { readPassword } from './body';
import { isAbout } from './names';
import { Refusal, type RefusalDetails } from './refusal';
import {
  type CallingRequest,
  type ChangeAction,
  ROUTE_RULES,
  type RouteRequest,
  type SelfServiceOptions,
} from './request';
import type { Success } from './route';

export interface PasswordChanged extends User {
  action: ChangeAction;
  /** Present if AuthMinder did not confirm the change, which may or may not have been made. */
  outcomeUnknown?: true;
}

type PlannedChange = Omit<PasswordChanged, 'outcomeUnknown'>;

export interface NewPasswordOptions<Req> extends SelfServiceOptions<Req> {
  /** Gives a message to refuse the password. It runs before any proof, so it must not look up a user. */
  checkPassword?: ((password: string, req: Req) => unknown) | undefined;
  /** Awaited before the change is sent. If it throws, nothing is sent. */
  beforeChange?: ((req: Req, change: PlannedChange) => unknown) | undefined;
  /** Awaited when the change was made or may have been. Tell the user here. */
  onChange?: ((req: Req, change: PasswordChanged) => unknown) | undefined;
  /** The ArcotID profile, which holds AuthMinder's own rules. Default: the server's choice. */
  profileName?: string | undefined;
}

export const NEW_PASSWORD_RULES = {
  ...ROUTE_RULES,
  checkPassword: FUNCTION,
  beforeChange: FUNCTION,
  onChange: FUNCTION,
  profileName: EXACT_NAME,
};

type ArcotIDInput = NonNullable<CredentialRequest['arcotIDInput']>;

/** Reads the body's password, and lets the application refuse it. */
export async function readNewPassword<Req extends object>(
  request: RouteRequest<Req>,
  { checkPassword, profileName }: NewPasswordOptions<Req>,
): Promise<ArcotIDInput> {
  const password = readPassword(request.field('password'));
  const objection = await checkPassword?.(password, request.req);
  if (!objection) return { password, profileName };
  if (typeof objection === 'string') {
    throw new Refusal('not_accepted', { message: objection, because: 'check_password' });
  }
  throw new Refusal('not_accepted', { detail: 'failed_check', because: 'check_password' });
}

interface Change extends Pick<CredentialRequest, 'arcotIDInput' | 'qnaInput'> {
  action: ChangeAction;
  method: 'createCredential' | 'resetCredential' | 'reissueCredential';
  user: User;
  /** For AuthMinder's refusal, on a route where the password need not be the cause. */
  refusal?: RefusalDetails;
  /** Whether to enable the ArcotID if the new password leaves it locked. */
  unlock?: boolean;
  /** The stamp of the login that has proved the old password. If that has ended, nothing is sent. */
  loginStamp?: string;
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
  // The hooks get the names as the authentication service spells them, as at a login. The issuance service's may differ.
  const planned = { ...change.user, action: change.action };
  const tell = (what: PasswordChanged): Promise<void> =>
    tellApplication(request.req, onChange, what);

  return changes.run(userKey(planned), async () => {
    await beforeChange?.(request.req, { ...planned });
    const result = await sendAndEndLogins(request, change);

    // From here on the new password may be in force, so no error may let the user think that the old one holds.
    if ('doubt' in result) {
      await tell({ ...planned, outcomeUnknown: true });
      throw new Refusal('outcome_unknown', { cause: result.doubt });
    }
    // The application is told at once, and not after the download, which a shutdown may cut off.
    const [, downloaded] = await Promise.allSettled([
      tell(planned),
      download(request, change, result),
    ]);
    if (downloaded.status === 'fulfilled') return downloaded.value;
    throw new Refusal('outcome_unknown', { cause: downloaded.reason });
  });
}

/** AuthMinder's yes. It is not known whether a real server puts the new ArcotID into that reply. */
interface Confirmation {
  owner: User;
  arcotID?: string | undefined;
}

type ChangeResult = Confirmation | { doubt: unknown };

/** Sends the change. No earlier login of the user outlives it. */
async function sendAndEndLogins<Req extends object>(
  request: CallingRequest<Req>,
  change: Change,
): Promise<ChangeResult> {
  const { logins } = request.guards;

  // An enrolment ends the logins only afterwards, so that an old invitation logs nobody out.
  if (change.method === 'createCredential') {
    const result = await sendChange(request, change);
    await logins.endWithoutFailing(change.user);
    return result;
  }

  const open = await logins.beginChange(change.user, change.loginStamp);
  if (!open) throw new Refusal('logins_ended', { because: 'logins_ended' });
  const result = await sendChange(request, change).catch(async (error: unknown) => {
    await open.notMade();
    throw error;
  });
  await ('doubt' in result ? open.mayBeMade() : open.made());
  return result;
}

/** Throws only if the change has certainly not been made. */
async function sendChange<Req extends object>(
  request: CallingRequest<Req>,
  { method, user, refusal = { detail: 'change_refused' }, arcotIDInput, qnaInput }: Change,
): Promise<ChangeResult> {
  let reply;
  try {
    reply = await request.client[method]({ ...request.call, ...user, arcotIDInput, qnaInput });
  } catch (cause) {
    if (isRejection(cause)) throw new Refusal('not_accepted', { ...refusal, cause });
    if (mayHaveChanged(cause)) return { doubt: cause };
    throw cause;
  }

  const { arcotIDOutput } = reply;
  const named = arcotIDOutput ?? user;
  if (!isAbout(named, user)) return { doubt: badResponse('is about another user') };
  return { owner: request.noteUser(named), arcotID: arcotIDOutput?.arcotID?.trim() };
}

/** Unlocks the new ArcotID if that is wanted, and fetches it unless AuthMinder's yes had it. */
async function download<Req extends object>(
  { client, call }: CallingRequest<Req>,
  { user, unlock, arcotIDInput }: Change,
  { owner, arcotID }: Confirmation,
): Promise<Success> {
  const forUser = { ...call, ...user };
  if (unlock) {
    const theArcotID = { ...forUser, arcotIDInput: { profileName: arcotIDInput?.profileName } };
    const { arcotIDOutput: now } = await client.fetchCredential(theArcotID);
    if (now?.status === STATUS.locked) await client.enableCredential(theArcotID);
  }
  return { body: { arcotID: arcotID || (await client.getArcotID(forUser)).arcotID, ...owner } };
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
    const message = '"onChange" threw after a new password, so the user may not have been told.';
    warn('ARCOTID_ON_CHANGE_FAILED', message, { cause });
  }
}
