// What enrolment, password change and recovery share: checking a new password, and setting it.
import { badResponse, isRejection, mayHaveChanged } from '../../authminder/errors';
import { DEFAULT_ORG, EXACT_NAME } from '../../authminder/messages/values';
import type { CredentialRequest, CredentialResponse, User } from '../../authminder/types';
import { FUNCTION } from '../../common/options';
import { warn } from '../../common/warnings';
import { belongsTo, sameName } from '../../web/call-options';
import { readPassword } from './body';
import { limitKey } from './names';
import { oneAtATime } from '../../common/queue-by-key';
import { Refusal } from './refusal';
import type { Answer } from './route';
import { type ChangeAction, ROUTE_RULES, type SelfServiceOptions, type Step } from './request';

export interface PasswordChanged extends User {
  action: ChangeAction;
}

export interface NewPasswordOptions<Req> extends SelfServiceOptions<Req> {
  /** Gives a message to refuse the password. Runs before any proof, so it must know no user. */
  checkPassword?: ((password: string, req: Req) => unknown) | undefined;
  /** Awaited when the change was made or may have been. End the user's other sessions here. */
  onChange?: ((req: Req, change: PasswordChanged) => unknown) | undefined;
  /** The ArcotID profile, which holds AuthMinder's own rules. Default: the server's choice. */
  profileName?: string | undefined;
}

export const NEW_PASSWORD_RULES = {
  ...ROUTE_RULES,
  checkPassword: FUNCTION,
  onChange: FUNCTION,
  profileName: EXACT_NAME,
};

type ArcotIDInput = NonNullable<CredentialRequest['arcotIDInput']>;

/** Reads the body's password, and lets the application refuse it. */
export async function newPassword<Req extends object>(
  step: Step<Req>,
  { checkPassword, profileName }: NewPasswordOptions<Req>,
): Promise<ArcotIDInput> {
  const password = readPassword(step.field('password'));
  const objection = await checkPassword?.(password, step.req);
  if (objection) {
    throw new Refusal('not_accepted', typeof objection === 'string' ? { message: objection } : {});
  }
  return { password, profileName };
}

interface Change extends Pick<CredentialRequest, 'arcotIDInput' | 'qnaInput'> {
  method: 'createCredential' | 'resetCredential' | 'reissueCredential';
  user: Pick<CredentialRequest, 'userName' | 'orgName'>;
  /** For the 422, where the password need not be the cause. */
  message?: string;
  afterwards?: () => Promise<unknown>;
}

/** Makes the change, once, tells the application, and answers with the new ArcotID. */
export async function change<Req extends object>(
  step: Step<Req>,
  { onChange }: NewPasswordOptions<Req>,
  { method, user, message, afterwards, ...inputs }: Change,
): Promise<Answer> {
  const { client } = step;
  const request = { ...step.call, ...user };
  /** Set once the new password may be in force. From then on, nothing may look like "unchanged". */
  let changed: User | undefined;

  async function makeAndDownload(): Promise<Answer> {
    const asked = { userName: user.userName, orgName: user.orgName ?? DEFAULT_ORG };
    const { arcotIDOutput } = await client[method]({ ...request, ...inputs }).catch(
      (cause: unknown): CredentialResponse => {
        if (mayHaveChanged(cause)) changed = asked;
        throw isRejection(cause) ? new Refusal('not_accepted', { message, cause }) : cause;
      },
    );
    changed = asked;
    const named = arcotIDOutput ?? asked;
    if (!sameName(named.userName, user.userName) || !belongsTo(named, user.orgName)) {
      throw badResponse('is about another user');
    }
    const owner = step.named(named);
    await afterwards?.();
    const arcotID = arcotIDOutput?.arcotID?.trim() || (await client.getArcotID(request)).arcotID;
    return [200, { arcotID, ...owner }];
  }

  async function tellApplication(changedUser: User): Promise<void> {
    try {
      await onChange?.(step.req, { ...changedUser, action: step.action as ChangeAction });
    } catch (cause) {
      const text = '"onChange" threw after a new password, so other sessions may not have ended.';
      warn('ARCOTID_ON_CHANGE_FAILED', text, { cause });
      throw cause;
    }
  }

  try {
    // In turn, or the download could bring the ArcotID of another request's password.
    return await oneAtATime(limitKey(user), makeAndDownload).finally(
      () => changed && tellApplication(changed),
    );
  } catch (cause) {
    throw changed ? new Refusal('outcome_unknown', { cause }) : cause;
  }
}
