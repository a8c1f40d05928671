import type { Request } from 'express';
import { badResponse, isRejection, mayHaveChanged } from '../../authminder/errors';
import { STATUS } from '../../authminder/messages/values';
import type { CredentialOutput, User } from '../../authminder/types';
import { FUNCTION } from '../../common/options';
import type { CountedCode } from '../../guards/code-limit';
import { networkOf } from '../../guards/network';
import { belongsTo } from '../../web/call-options';
import { userMayReplace } from '../shared/credential-status';
import { isAbout } from '../shared/names';
import type { HiddenFailure } from '../shared/refusal';
import type { CallingRequest } from '../shared/request';
import { BoundCode } from './bound-code';

/** Who a code is for, and what it will let them do. */
export interface CodeRequest extends User {
  action: 'download' | 'recover';
}

/** Delivers a code to an address that you hold for that user, never to one from the request. */
export type SendOtp<Req = Request> = (req: Req, code: CodeRequest & { otp: string }) => unknown;

export interface CodeOptions<Req> {
  /** Lets users ask for a one-time password, which you deliver. */
  sendOtp?: SendOtp<Req> | undefined;
  /** Asked before each code that our own limit allows. Falsy makes none. Check a CAPTCHA here. */
  allowCode?: ((req: Req, request: CodeRequest) => unknown) | undefined;
}

export const CODE_RULES = { sendOtp: FUNCTION, allowCode: FUNCTION };

/** AuthMinder accepts a code for anything. Only the route that has sent it knows what it was for. */
export function needsSendOtp(route: string): TypeError {
  return new TypeError(
    `${route} takes only the codes that it has sent itself, so it needs "sendOtp". ` +
      'Add sendOtp: (req, { userName, otp }) => … to its options, and deliver the code there.',
  );
}

interface CodeOrder<Req> extends CodeOptions<Req>, Pick<CodeRequest, 'action'> {
  sendOtp: SendOtp<Req>;
  /** As the request gives it. */
  userName: string;
}

/** Has a code made and delivered, if the user may have one. If none was sent, gives the reason. */
export async function sendCode<Req extends object>(
  request: CallingRequest<Req>,
  order: CodeOrder<Req>,
): Promise<HiddenFailure | undefined> {
  // Every browser gets its cookie here. Otherwise Set-Cookie would show whether the user exists.
  const owner = await request.lastingOwner();
  const boundCode = new BoundCode(request, owner, order.action, order.userName);
  const { user, failure: noRecipient } = await findRecipient(request, order.userName);
  if (!user) return noRecipient;
  const failure = await sendWithinLimits(request, order, user, boundCode);
  if (!failure) await boundCode.saveNewRecord(user);
  return failure;
}

/**
 * Gives the user of that name, if they may have a code. We ask AuthMinder whose name it is, because
 * the limit must count all the spellings that its directory accepts as one user.
 */
async function findRecipient<Req extends object>(
  request: CallingRequest<Req>,
  userName: string,
): Promise<{ user?: User; failure?: HiddenFailure }> {
  let credentials;
  try {
    // A fetch that names no kind gives all that the user has. One that names the code is refused
    // for a user who has none, and we could not tell that refusal from any other.
    credentials = await request.client.fetchCredential({ ...request.call, userName });
  } catch (error) {
    if (!isRejection(error)) throw error;
    return { failure: error };
  }

  const { arcotIDOutput: arcotID, otpOutput: earlierCode } = credentials;
  if (!arcotID) return { failure: { code: 'rejected', because: 'no_arcotid' } };
  if (!belongsTo(arcotID, request.call.orgName)) throw badResponse('is not about that user');
  const user = request.noteUser(arcotID);

  // Making a code would revive a code credential that an administrator has disabled.
  if (userMayReplace(arcotID) && mayReplaceCode(earlierCode)) return { user };
  return { failure: { code: 'disabled', because: 'credential_status' } };
}

function mayReplaceCode(code: CredentialOutput | undefined): boolean {
  if (!code || code.status === STATUS.deleted) return true;
  // A code that has been used may show as verified.
  const status = code.status === STATUS.verified ? STATUS.active : code.status;
  return userMayReplace({ ...code, status });
}

/** The limits come first, since a new code lifts a lock. */
async function sendWithinLimits<Req extends object>(
  request: CallingRequest<Req>,
  order: CodeOrder<Req>,
  user: User,
  boundCode: BoundCode<Req>,
): Promise<HiddenFailure | undefined> {
  const { action, allowCode = () => true } = order;
  const counted = await request.guards.codeLimit.reserve(user, networkOf(request.req));
  if (!counted) return { code: 'limited', because: 'code_limit' };

  try {
    if (!(await allowCode(request.req, { ...user, action }))) {
      await counted.cancel();
      return { code: 'limited', because: 'allow_code' };
    }
    await boundCode.deleteRecord();
    await counted.markSending();
  } catch (error) {
    await counted.cancel().catch(keepCounting);
    throw error;
  }
  return makeAndDeliver(request, order, user, counted);
}

async function makeAndDeliver<Req extends object>(
  { req, client, call }: CallingRequest<Req>,
  { action, sendOtp }: CodeOrder<Req>,
  user: User,
  counted: CountedCode,
): Promise<HiddenFailure | undefined> {
  let created;
  try {
    const reply = await client.createCredential({ ...call, userName: user.userName, otpInput: {} });
    created = reply.otpOutput;
  } catch (error) {
    // If only the reply was lost, AuthMinder has a new code, which nobody was sent.
    const marking = mayHaveChanged(error) ? counted.markNotSent() : counted.markNotMade();
    await marking.catch(keepCounting);
    if (isRejection(error)) return error;
    throw error;
  }

  try {
    if (!created?.otp || !isAbout(created, user)) {
      throw badResponse('has no one-time password for that user');
    }
    await sendOtp(req, { ...user, otp: created.otp, action });
  } catch (error) {
    await counted.markNotSent().catch(keepCounting);
    throw error;
  }
  await counted.markSent();
  return undefined;
}

/** If a failure cannot be recorded, the code counts in full. The application gets the first error, not this one. */
function keepCounting(): undefined {
  return undefined;
}
