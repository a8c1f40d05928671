// What enrolment, password change and recovery share: checking a new password, and setting it.
import type { AuthMinderClient } from '../authminder/client';
import { badResponse, isRejection, mayHaveChanged } from '../authminder/errors';
import { DEFAULT_ORG, EXACT_NAME } from '../authminder/messages/values';
import type { CredentialRequest } from '../authminder/types';
import { FUNCTION } from '../options';
import { belongsTo, sameName } from '../web/call-options';
import { readPassword } from './body';
import { Refusal } from './refusal';
import { type Answer, ROUTE_RULES, type SelfServiceOptions, type Step } from './route';

export interface NewPasswordOptions<Req> extends SelfServiceOptions<Req> {
  /** Gives a message to refuse the password. Runs before any proof is spent. */
  checkPassword?: ((password: string, req: Req) => unknown) | undefined;
  /** The ArcotID profile, which holds AuthMinder's own rules. Default: the server's choice. */
  profileName?: string | undefined;
}

export const NEW_PASSWORD_RULES = {
  ...ROUTE_RULES,
  checkPassword: FUNCTION,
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

/** Makes the change, once, and answers with the new ArcotID. */
export async function change<Req extends object>(
  step: Step<Req>,
  client: AuthMinderClient,
  { method, user, message, afterwards, ...inputs }: Change,
): Promise<Answer> {
  const request = { ...step.call, ...user };
  const { arcotIDOutput } = await client[method]({ ...request, ...inputs }).catch(
    (cause: unknown) => {
      if (isRejection(cause)) throw new Refusal('not_accepted', { message, cause });
      if (mayHaveChanged(cause)) throw new Refusal('outcome_unknown', { cause });
      throw cause;
    },
  );

  // The new password is in force now, so nothing that goes wrong may look like "unchanged".
  try {
    const { userName, orgName = DEFAULT_ORG } = arcotIDOutput ?? user;
    if (!sameName(userName, user.userName) || !belongsTo({ orgName }, user.orgName)) {
      throw badResponse('is about another user');
    }
    await afterwards?.();
    const arcotID = arcotIDOutput?.arcotID?.trim() || (await client.getArcotID(request)).arcotID;
    return [200, { arcotID, userName, orgName }];
  } catch (cause) {
    throw new Refusal('outcome_unknown', { cause });
  }
}
