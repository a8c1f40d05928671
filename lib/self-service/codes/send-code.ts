import type { Request } from 'express';
import {
  type AuthMinderError,
  badResponse,
  isRejection,
  returnIfRejection,
} from '../../authminder/errors';
import { STATUS } from '../../authminder/messages/values';
import { belongsTo, isAbout } from '../../authminder/names';
import type { CredentialOutput, User } from '../../authminder/types';
import { FUNCTION } from '../../common/options';
import { newOwnDigits } from '../../guards/code-guesses';
import type { CountedCode } from '../../guards/code-limit';
import { networkOf } from '../../guards/network';
import { exists, userMayReplace } from '../shared/credential-status';
import type { HiddenFailure, RefusalCause } from '../shared/refusal';
import type { CallingRequest } from '../shared/request';
import { saveNewCode } from './code-record';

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
  const { user, failure } = await findRecipient(request, order.userName);
  if (!user) return failure;
  const counted = await countCode(request, order, user);
  if ('because' in counted) return counted;

  let ownDigits;
  try {
    ownDigits = await makeAndDeliver(request, order, user);
  } catch (error) {
    // If that cannot be recorded, the code counts in full. The application gets the first error.
    await counted.markNotSent().catch(() => undefined);
    if (isRefusedCreation(error)) return error;
    throw error;
  }
  const { state, codeGuesses } = request.guards;
  const requested = { userName: order.userName, orgName: request.call.orgName };
  await Promise.all([
    codeGuesses.keepOwnDigits(user, ownDigits),
    saveNewCode(state, { owner, action: order.action, requested }, user),
  ]);
  return undefined;
}

/**
 * Gives the user of that name, if they may have a code. We ask AuthMinder whose name it is, because
 * the limit must count all the spellings that its directory accepts as one user.
 */
async function findRecipient<Req extends object>(
  request: CallingRequest<Req>,
  userName: string,
): Promise<{ user?: User; failure?: HiddenFailure }> {
  // A fetch that names no kind gives all that the user has. One that names the code is refused
  // for a user who has none, and we could not tell that refusal from any other.
  const credentials = await request.client
    .fetchCredential({ ...request.call, userName })
    .catch(returnIfRejection);
  if (isRejection(credentials)) return { failure: credentials };

  const { arcotIDOutput: arcotID, otpOutput: earlierCode } = credentials;
  if (!arcotID) return { failure: { code: 'rejected', because: 'no_arcotid' } };
  if (!belongsTo(arcotID, request.call.orgName)) throw badResponse('is not about that user');
  const user = request.noteUser(arcotID);

  // Making a code would revive a code credential that an administrator has disabled.
  if (userMayReplace(arcotID) && mayReplaceCode(earlierCode)) return { user };
  return { failure: { code: 'disabled', because: 'credential_status' } };
}

function mayReplaceCode(code: CredentialOutput | undefined): boolean {
  if (!exists(code)) return true;
  // A code that has been used may show as verified.
  const status = code.status === STATUS.verified ? STATUS.active : code.status;
  return userMayReplace({ ...code, status });
}

/** Counts the code toward the user's limit, or gives the reason why she gets none. */
async function countCode<Req extends object>(
  { req, guards }: CallingRequest<Req>,
  { action, allowCode }: CodeOrder<Req>,
  user: User,
): Promise<CountedCode | { code: 'limited'; because: RefusalCause }> {
  const [{ codeLimit, codeGuesses }, network] = [guards, networkOf(req)];
  const overLimit = { code: 'limited', because: 'code_limit' } as const;
  if (await codeGuesses.isLocked(user)) return { code: 'limited', because: 'code_lock' };

  // Nothing is held while the application decides, or a stranger's failed CAPTCHAs would keep her from a code.
  if (allowCode) {
    if (!(await codeLimit.wouldAllow(user, network))) return overLimit;
    if (!(await allowCode(req, { ...user, action }))) {
      return { code: 'limited', because: 'allow_code' };
    }
  }
  return (await codeLimit.count(user, network)) ?? overLimit;
}

/** Gives the digits that we have added to AuthMinder's code. */
async function makeAndDeliver<Req extends object>(
  { req, client, call }: CallingRequest<Req>,
  { action, sendOtp }: CodeOrder<Req>,
  user: User,
): Promise<string> {
  const { otpOutput: created } = await client.createCredential({
    ...call,
    userName: user.userName,
    otpInput: {},
  });
  if (!created?.otp || !isAbout(created, user)) {
    throw badResponse('has no one-time password for that user');
  }
  const ownDigits = newOwnDigits(created.otp);
  await sendOtp(req, { ...user, otp: created.otp + ownDigits, action });
  return ownDigits;
}

/** Any other refusal comes from the application's own use of the client in `sendOtp`, and is its error. */
function isRefusedCreation(error: unknown): error is AuthMinderError {
  return isRejection(error) && error.operation === 'CreateCredential';
}
