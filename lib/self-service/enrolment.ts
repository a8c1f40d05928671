import type { Request } from 'express';
import { DEFAULT_ORG, EXACT_NAME, FILLED_TEXT } from '../authminder/messages/values';
import type { QuestionAndAnswer } from '../authminder/types';
import { check, checkOptions, FUNCTION, required } from '../common/options';
import { belongsTo } from '../web/call-options';
import { readAnswers } from './shared/body';
import {
  setNewPassword,
  NEW_PASSWORD_RULES,
  readNewPassword,
  type NewPasswordOptions,
} from './shared/new-password';
import { rejected } from './shared/refusal';
import { createRoute, type SelfServiceRoute, type Success } from './shared/route';
import {
  dependenciesOf,
  type StrategyOrClient,
  strategyOrClientRules,
} from './shared/strategy-or-client';
import type { CallingRequest } from './shared/request';

interface Invitee {
  userName: string;
  orgName?: string | undefined;
}
type MaybeInvitee = Invitee | false | null | undefined;

export interface EnrolmentOptions<Req = Request>
  extends NewPasswordOptions<Req>, StrategyOrClient<Req> {
  /** Whom your application has identified, by an invitation for instance. This is the only guard. */
  user: (req: Req) => MaybeInvitee | Promise<MaybeInvitee>;
}

const RULES = {
  ...NEW_PASSWORD_RULES,
  ...strategyOrClientRules('createCredential'),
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
  const { user: userOf } = options;

  /** Asks the application who is enrolling, and checks that they may. */
  async function invitee(request: CallingRequest<Req>): Promise<Invitee> {
    const found = await userOf(request.req);
    if (!found) throw rejected('not_invited');
    const { userName, orgName = request.call.orgName } = found;
    check('user(req).userName', userName, required(FILLED_TEXT));
    check('user(req).orgName', orgName, EXACT_NAME);
    const user = { userName, orgName: orgName ?? DEFAULT_ORG };
    if (!belongsTo(user, request.call.orgName)) throw rejected('other_organization');
    await request.checkAllowed(user);
    return { userName, orgName };
  }

  async function offerQuestions(request: CallingRequest<Req>): Promise<Success> {
    const { orgName } = await invitee(request);
    const { questions, minQuestions, maxQuestions } = await request.client.fetchQnAConfiguration({
      ...request.call,
      orgName,
      fetchQuestions: true,
    });
    return { body: { questions, minQuestions, maxQuestions } };
  }

  return createRoute(dependenciesOf(options), options, 'enrol', async (request) => {
    if (!request.hasAny('password', 'qna')) {
      request.noteAction('questions');
      return request.callAuthMinder(offerQuestions);
    }

    const qnaInput = request.hasAny('qna') ? { qna: readQna(request.field('qna')) } : undefined;
    const arcotIDInput = await readNewPassword(request, options);
    return request.callAuthMinder(async (calling) =>
      setNewPassword(calling, options, {
        action: 'enrol',
        method: 'createCredential',
        user: await invitee(calling),
        arcotIDInput,
        qnaInput,
        refusal: REFUSAL,
      }),
    );
  });
}

function readQna(value: unknown): QuestionAndAnswer[] {
  return readAnswers(value, 'qna', 'question').map(([question, answer]) => ({ question, answer }));
}
