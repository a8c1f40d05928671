// What enrolment, password change and recovery share: their options, and the check of a new password.
import { EXACT_NAME } from '../../authminder/messages/values';
import type { CredentialRequest, User } from '../../authminder/types';
import { FUNCTION } from '../../common/options';
import { readPassword } from './body';
import { Refusal } from './refusal';
import {
  type ChangeAction,
  ROUTE_RULES,
  type RouteRequest,
  type SelfServiceOptions,
} from './request';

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
