import type { Request } from 'express';
import { DEFAULT_ORG, EXACT_NAME, FILLED_TEXT } from '../authminder/messages/values';
import { check, checkOptions, FUNCTION, required } from '../common/options';
import { belongsTo } from '../web/call-options';
import { readAnswers } from './shared/body';
import {
  change,
  NEW_PASSWORD_RULES,
  newPassword,
  type NewPasswordOptions,
} from './shared/new-password';
import { Refusal } from './shared/refusal';
import { route, type SelfServiceRoute } from './shared/route';
import { sourceOf, type SourceOptions, sourceRules } from './shared/strategy-or-client';
import type { Step } from './shared/request';

interface Invitee {
  userName: string;
  orgName?: string | undefined;
}
type MaybeInvitee = Invitee | false | null | undefined;

export interface EnrolmentOptions<Req = Request>
  extends NewPasswordOptions<Req>, SourceOptions<Req> {
  /** Whom your application has identified, by an invitation for instance. This is the only guard. */
  user: (req: Req) => MaybeInvitee | Promise<MaybeInvitee>;
}

const RULES = {
  ...NEW_PASSWORD_RULES,
  ...sourceRules('createCredential'),
  user: required(FUNCTION),
};

// AuthMinder's codes for these causes are not known to us.
const message =
  'The password or the answers were not accepted, or this user already has an ArcotID.';

/** Middleware that creates a user's first ArcotID. It never replaces one. */
export function enrolment<Req extends object = Request>(
  options: EnrolmentOptions<Req>,
): SelfServiceRoute<Req> {
  checkOptions(options, RULES);
  const { user: userOf } = options;

  async function invitee(step: Step<Req>): Promise<Invitee> {
    const found = await userOf(step.req);
    if (!found) throw new Refusal('rejected');
    const { userName, orgName = step.call.orgName } = found;
    check('user(req).userName', userName, required(FILLED_TEXT));
    check('user(req).orgName', orgName, EXACT_NAME);
    const user = { userName, orgName: orgName ?? DEFAULT_ORG };
    if (!belongsTo(user, step.call.orgName)) throw new Refusal('rejected');
    await step.admit(user);
    return { userName, orgName };
  }

  return route(sourceOf(options), options, 'enrol', async (step) => {
    if (!step.has('password', 'qna')) {
      await step.begin('questions');
      const { orgName } = await invitee(step);
      const { questions, minQuestions, maxQuestions } = await step.client.fetchQnAConfiguration({
        ...step.call,
        orgName,
        fetchQuestions: true,
      });
      return [200, { questions, minQuestions, maxQuestions }];
    }

    const qnaInput = step.has('qna')
      ? {
          qna: readAnswers(step.field('qna'), 'qna', 'question').map(([question, answer]) => ({
            question,
            answer,
          })),
        }
      : undefined;
    const arcotIDInput = await newPassword(step, options);
    await step.begin();
    const user = await invitee(step);
    return change(step, options, {
      method: 'createCredential',
      user,
      arcotIDInput,
      qnaInput,
      message,
    });
  });
}
