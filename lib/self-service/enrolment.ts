import type { Request } from 'express';
import { noneIfRejected } from '../authminder/errors';
import { EXACT_NAME, FILLED_TEXT } from '../authminder/messages/values';
import { belongsTo } from '../authminder/names';
import type { User } from '../authminder/types';
import { check, checkOptions, FUNCTION, required } from '../common/options';
import { guardsOf } from '../guards/guards';
import { readQna } from './shared/body';
import { exists } from './shared/credential-status';
import {
  NEW_PASSWORD_RULES,
  readNewPassword,
  type NewPasswordOptions,
} from './shared/new-password';
import { rejected } from './shared/refusal';
import type { CallingRequest } from './shared/request';
import { createRoute, type SelfServiceRoute, type Success } from './shared/route';
import { resultOf, setNewPassword } from './shared/set-password';
import { partsOf } from './shared/strategy-option';

interface Invitee {
  userName: string;
  orgName?: string | undefined;
}
type MaybeInvitee = Invitee | false | null | undefined;

export interface EnrolmentOptions<Req = Request> extends NewPasswordOptions<Req> {
  /** Whom your application has identified, by an invitation for instance. This is the only guard. */
  user: (req: Req) => MaybeInvitee | Promise<MaybeInvitee>;
}

const RULES = {
  ...NEW_PASSWORD_RULES,
  user: required(FUNCTION),
};

// We do not know AuthMinder's codes for these three causes, so we cannot say which it was.
const REFUSAL = {
  message: 'The password or the answers were not accepted, or this user already has an ArcotID.',
  detail: 'enrolment_refused',
} as const;

/** Middleware that creates a user's first ArcotID. It never replaces one. */
export function enrolment<Req extends object = Request>(
  options: EnrolmentOptions<Req>,
): SelfServiceRoute<Req> {
  checkOptions(options, RULES);
  guardsOf(partsOf(options), 'enrolment');
  const { user: userOf } = options;

  /** Asks the application who is enrolling, and checks that they may. */
  async function invitee(request: CallingRequest<Req>): Promise<User> {
    const found = await userOf(request.req);
    if (!found) throw rejected('not_invited');
    const { userName, orgName = request.call.orgName } = found;
    check('user(req).userName', userName, required(FILLED_TEXT));
    check('user(req).orgName', orgName, EXACT_NAME);
    const user = { userName, orgName };
    if (!belongsTo(user, request.call.orgName)) throw rejected('other_organization');
    return request.checkAllowed(user);
  }

  async function offerQuestions(request: CallingRequest<Req>): Promise<Success> {
    const user = await invitee(request);
    if (await hasQuestions(request, user)) {
      return { body: { questions: [], minQuestions: 0, maxQuestions: 0 } };
    }
    const { questions, minQuestions, maxQuestions } = await request.client.fetchQnAConfiguration({
      ...request.call,
      orgName: user.orgName,
      fetchQuestions: true,
    });
    return { body: { questions, minQuestions, maxQuestions } };
  }

  return createRoute(options, 'enrol', async (request) => {
    if (!request.hasAny('password', 'qna')) {
      request.noteAction('questions');
      return request.callAuthMinder(offerQuestions);
    }

    const qna = request.hasAny('qna') ? readQna(request.field('qna')) : undefined;
    const arcotIDInput = await readNewPassword(request, options);
    return request.callAuthMinder(async (calling) => {
      const user = await invitee(calling);
      const qnaInput = qna && !(await hasQuestions(calling, user)) ? { qna } : undefined;
      return setNewPassword(calling, options, {
        action: 'enrol',
        user,
        async send() {
          const creation = { ...calling.call, ...user, arcotIDInput, qnaInput };
          const result = await resultOf(calling.client.createCredential(creation), user, REFUSAL);
          // The logins end only afterwards, so that an old invitation logs nobody out.
          await calling.guards.logins.endWithoutFailing(user);
          return result;
        },
      });
    });
  });
}

/** A user who has questions keeps them. AuthMinder would refuse the whole enrolment if it brought others. */
async function hasQuestions<Req extends object>(
  { client, call }: CallingRequest<Req>,
  user: User,
): Promise<boolean> {
  const credentials = await client
    .fetchCredential({ ...call, ...user, qnaInput: {} })
    .catch(noneIfRejected);
  return exists(credentials?.qnaOutput);
}
