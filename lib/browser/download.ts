import { type DeviceOptions, keep, vendorClient } from './device';
import { failure, post, type RequestOptions } from './http';

export interface Question {
  id: string;
  text: string;
}

export interface Answer {
  id: string;
  answer: string;
}

type Proof =
  /** The answers, or a function that puts the questions to the user. */
  | {
      answers: Answer[] | ((questions: Question[]) => Answer[] | Promise<Answer[]>);
      otp?: undefined;
    }
  | { otp: string; answers?: undefined };

export type DownloadOptions = DeviceOptions &
  RequestOptions &
  Proof & {
    /** True keeps the ArcotID for good. Default: until the browser closes. */
    remember?: boolean;
  };

/** The first step of `download`, for a page that shows the questions by itself. */
export async function getQuestions(
  options: RequestOptions & Omit<DeviceOptions, 'client'>,
): Promise<Question[]> {
  const reply = await post(options, { userName: options.userName, orgName: options.orgName });
  const questions = reply.body?.questions;
  if (!reply.response.ok || !Array.isArray(questions)) throw failure(reply);
  return questions as Question[];
}

/** Passes the second authentication at a `roaming` route, and imports the ArcotID. */
export async function download(
  options: DownloadOptions,
): Promise<{ userName: string; orgName: string }> {
  // The client first, so that no one-time password is spent on a page that cannot import.
  const { client = vendorClient(), otp, remember } = options;
  const answers =
    typeof options.answers === 'function'
      ? await options.answers(await getQuestions(options))
      : options.answers;
  if (!answers && otp === undefined) throw new TypeError('download needs "answers" or "otp".');

  const reply = await post(options, {
    userName: options.userName,
    orgName: options.orgName,
    answers,
    otp,
  });
  if (!reply.response.ok || typeof reply.body?.arcotID !== 'string') throw failure(reply);
  const { arcotID, userName, orgName } = reply.body as Record<
    'arcotID' | 'userName' | 'orgName',
    string
  >;
  keep(client, remember ? 'HD' : 'MEMORY', arcotID, userName, orgName);
  return { userName, orgName };
}
