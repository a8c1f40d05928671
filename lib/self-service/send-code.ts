import type { Request } from 'express';
import type { AuthMinderClient } from '../authminder/client';
import { badResponse, isRejection, mayHaveChanged } from '../authminder/errors';
import type { User } from '../authminder/types';
import { belongsTo } from '../web/call-options';
import { limitKey, reserveCode } from './code-limit';
import type { Step } from './route';

/** Delivers a code to an address that you hold for that user, never to one from the request. */
export type SendOtp<Req = Request> = (req: Req, code: User & { otp: string }) => unknown;

/**
 * Makes a one-time password and has it sent, if that user exists and has not had too many. A new
 * code lifts the lock on wrong ones, so the limit is all that keeps five digits from being guessed.
 */
export async function sendCode<Req extends object>(
  step: Step<Req>,
  client: AuthMinderClient,
  userName: string,
  sendOtp: SendOtp<Req>,
): Promise<void> {
  const key = limitKey(userName, step.call.orgName);
  const takeBack = reserveCode(key);
  if (!takeBack) {
    step.hiddenFailure = { code: 'limited' };
    return;
  }

  let created;
  try {
    created = (await client.createCredential({ ...step.call, userName, otpInput: {} })).otpOutput;
  } catch (error) {
    if (!mayHaveChanged(error)) takeBack();
    if (!isRejection(error)) throw error;
    step.hiddenFailure = error;
    return;
  }
  if (!created?.otp || !belongsTo(created, step.call.orgName)) {
    throw badResponse('has no one-time password for that user');
  }

  // The server may know the user by another name, which has a limit too.
  const ownKey = limitKey(created.userName, created.orgName);
  if (ownKey !== key && !reserveCode(ownKey)) {
    step.hiddenFailure = { code: 'limited' };
    return;
  }
  await sendOtp(step.req, {
    userName: created.userName,
    orgName: created.orgName,
    otp: created.otp,
  });
}
