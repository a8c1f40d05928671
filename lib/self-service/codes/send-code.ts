import type { Request } from 'express';
import { badResponse, isRejection, mayHaveChanged } from '../../authminder/errors';
import { STATUS } from '../../authminder/messages/values';
import type { CredentialOutput, User } from '../../authminder/types';
import { FUNCTION } from '../../common/options';
import { belongsTo, sameName } from '../../web/call-options';
import { reserveCode } from './code-limit';
import { isOpen } from '../shared/credential-status';
import type { Step } from '../shared/request';

/** Who a code is for, and what it will let them do. */
export interface CodeRequest extends User {
  action: 'download' | 'recover';
}

/** Delivers a code to an address that you hold for that user, never to one from the request. */
export type SendOtp<Req = Request> = (req: Req, code: CodeRequest & { otp: string }) => unknown;

export interface CodeOptions<Req> {
  /** Lets users ask for a one-time password, which you deliver. */
  sendOtp?: SendOtp<Req> | undefined;
  /** Asked before a code is made, within our own limit. Falsy makes none. For a shared limit. */
  allowCode?: ((req: Req, request: CodeRequest) => unknown) | undefined;
}

export const CODE_RULES = { sendOtp: FUNCTION, allowCode: FUNCTION };

interface Order<Req> extends CodeOptions<Req>, Pick<CodeRequest, 'action'> {
  sendOtp: SendOtp<Req>;
  userName: string;
  beforeMaking?: () => Promise<unknown>;
}

/**
 * Makes a one-time password and has it sent. Gives the user who got it, if anyone did. A new code
 * lifts the lock on wrong ones and revives a disabled credential, so every guard comes first.
 */
export async function sendCode<Req extends object>(
  step: Step<Req>,
  { userName, action, sendOtp, allowCode = () => true, beforeMaking }: Order<Req>,
): Promise<User | undefined> {
  const user = await recipient(step, userName);
  if (!user) return undefined;

  const reservation = reserveCode(user);
  let created;
  try {
    if (!reservation || !(await allowCode(step.req, { ...user, action }))) {
      reservation?.cancel();
      step.hiddenFailure = { code: 'limited' };
      return undefined;
    }
    await beforeMaking?.();
    reservation.mark('undelivered');
    const request = { ...step.call, userName: user.userName, otpInput: {} };
    created = (await step.client.createCredential(request)).otpOutput;
  } catch (error) {
    if (!mayHaveChanged(error)) reservation?.cancel();
    if (!isRejection(error)) throw error;
    step.hiddenFailure = error;
    return undefined;
  }
  if (
    !created?.otp ||
    !sameName(created.userName, user.userName) ||
    !belongsTo(created, user.orgName)
  ) {
    throw badResponse('has no one-time password for that user');
  }

  await sendOtp(step.req, { ...user, otp: created.otp, action });
  reservation.mark('delivered');
  return user;
}

/** Asks AuthMinder whose name this is, since no list of ours can know every spelling of it. */
async function recipient<Req extends object>(
  step: Step<Req>,
  userName: string,
): Promise<User | undefined> {
  let credentials;
  try {
    // A fetch that names no kind gives all that the user has. One that names the code is refused
    // for a user who has none, and we could not tell that refusal from any other.
    credentials = await step.client.fetchCredential({ ...step.call, userName });
  } catch (error) {
    if (!isRejection(error)) throw error;
    step.hiddenFailure = error;
    return undefined;
  }

  const { arcotIDOutput: arcotID, otpOutput: code } = credentials;
  if (!arcotID) {
    step.hiddenFailure = { code: 'rejected' };
    return undefined;
  }
  if (!belongsTo(arcotID, step.call.orgName)) throw badResponse('is not about that user');
  const user = step.named(arcotID);
  if (isOpen(arcotID) && mayBeReplaced(code)) return user;
  step.hiddenFailure = { code: 'disabled' };
  return undefined;
}

function mayBeReplaced(code: CredentialOutput | undefined): boolean {
  if (!code || code.status === STATUS.deleted) return true;
  // A code that has been used may show as verified.
  const status = code.status === STATUS.verified ? STATUS.active : code.status;
  return isOpen({ ...code, status });
}
