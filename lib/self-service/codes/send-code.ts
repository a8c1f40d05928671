import type { Request } from 'express';
import { badResponse, isRejection, mayHaveChanged } from '../../authminder/errors';
import { STATUS } from '../../authminder/messages/values';
import type { CredentialOutput, User } from '../../authminder/types';
import { FUNCTION } from '../../common/options';
import { belongsTo } from '../../web/call-options';
import { userMayReplace } from '../shared/credential-status';
import { isAbout } from '../shared/names';
import type { RouteRequest } from '../shared/request';
import { type BoundCode, boundCodeOf } from './bound-code';
import { cancelCode, reserveCode } from './code-limit';

/** Who a code is for, and what it will let them do. */
export interface CodeRequest extends User {
  action: 'download' | 'recover';
}

/** Delivers a code to an address that you hold for that user, never to one from the request. */
export type SendOtp<Req = Request> = (req: Req, code: CodeRequest & { otp: string }) => unknown;

export interface CodeOptions<Req> {
  /** Lets users ask for a one-time password, which you deliver. */
  sendOtp?: SendOtp<Req> | undefined;
  /** Asked before each code that our own limit allows. Falsy makes none. Put a shared limit here. */
  allowCode?: ((req: Req, request: CodeRequest) => unknown) | undefined;
}

export const CODE_RULES = { sendOtp: FUNCTION, allowCode: FUNCTION };

interface CodeOrder<Req> extends CodeOptions<Req>, Pick<CodeRequest, 'action'> {
  sendOtp: SendOtp<Req>;
  /** As the request gives it. */
  userName: string;
}

/** Has a code made and delivered, if the user may have one. If not, sets `request.hiddenFailure`. */
export async function sendCode<Req extends object>(
  request: RouteRequest<Req>,
  order: CodeOrder<Req>,
): Promise<void> {
  const boundCode = boundCodeOf(request, order.action, order.userName);
  await boundCode?.checkStore();
  const user = await findRecipient(request, order.userName);
  const wasSent = user !== undefined && (await makeAndDeliver(request, order, user, boundCode));
  await boundCode?.saveNewRecord(wasSent ? user : undefined);
}

/**
 * Gives the user of that name, if they may have a code. We ask AuthMinder whose name it is, because
 * the limit must count all the spellings that its directory accepts as one user.
 */
async function findRecipient<Req extends object>(
  request: RouteRequest<Req>,
  userName: string,
): Promise<User | undefined> {
  let credentials;
  try {
    // A fetch that names no kind gives all that the user has. One that names the code is refused
    // for a user who has none, and we could not tell that refusal from any other.
    credentials = await request.client.fetchCredential({ ...request.call, userName });
  } catch (error) {
    if (!isRejection(error)) throw error;
    request.hiddenFailure = error;
    return undefined;
  }

  const { arcotIDOutput: arcotID, otpOutput: earlierCode } = credentials;
  if (!arcotID) {
    request.hiddenFailure = { code: 'rejected', because: 'no_arcotid' };
    return undefined;
  }
  if (!belongsTo(arcotID, request.call.orgName)) throw badResponse('is not about that user');
  const user = request.noteUser(arcotID);

  // Making a code would revive a code credential that an administrator has disabled.
  if (userMayReplace(arcotID) && mayReplaceCode(earlierCode)) return user;
  request.hiddenFailure = { code: 'disabled', because: 'credential_status' };
  return undefined;
}

function mayReplaceCode(code: CredentialOutput | undefined): boolean {
  if (!code || code.status === STATUS.deleted) return true;
  // A code that has been used may show as verified.
  const status = code.status === STATUS.verified ? STATUS.active : code.status;
  return userMayReplace({ ...code, status });
}

/** Says whether the code was delivered. The limits come first, since a new code lifts a lock. */
async function makeAndDeliver<Req extends object>(
  request: RouteRequest<Req>,
  { action, sendOtp, allowCode = () => true }: CodeOrder<Req>,
  user: User,
  boundCode: BoundCode<Req> | undefined,
): Promise<boolean> {
  const { req, client, call } = request;
  const counted = reserveCode(user);
  if (!counted) {
    request.hiddenFailure = { code: 'limited', because: 'code_limit' };
    return false;
  }

  let created;
  try {
    if (!(await allowCode(req, { ...user, action }))) {
      cancelCode(user, counted);
      request.hiddenFailure = { code: 'limited', because: 'allow_code' };
      return false;
    }
    await boundCode?.deleteRecord();
    counted.state = 'undelivered';
    const reply = await client.createCredential({ ...call, userName: user.userName, otpInput: {} });
    created = reply.otpOutput;
  } catch (error) {
    // If only the reply was lost, AuthMinder has a new code, which must go on counting.
    if (!mayHaveChanged(error)) cancelCode(user, counted);
    if (!isRejection(error)) throw error;
    request.hiddenFailure = error;
    return false;
  }

  if (!created?.otp || !isAbout(created, user)) {
    throw badResponse('has no one-time password for that user');
  }
  await sendOtp(req, { ...user, otp: created.otp, action });
  counted.state = 'delivered';
  return true;
}
