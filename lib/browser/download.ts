import { checkCanStore, type ClientOptions, storeArcotID } from './device';
import { successBody, errorFor, post, type Reply, type RequestOptions } from './http';

export interface Question {
  id: string;
  text: string;
}

export interface Answer {
  id: string;
  answer: string;
}

/** The answers, or a function that puts the questions to the user. */
export type Answers = Answer[] | ((questions: Question[]) => Answer[] | Promise<Answer[]>);

/** The names as AuthMinder spells them. Use these from here on, rather than what the user typed. */
export interface Owner {
  userName: string;
  orgName: string;
}

export interface UserOptions extends RequestOptions {
  userName: string;
}

export interface ImportOptions extends ClientOptions {
  /** True keeps the ArcotID in localStorage. Default: until the browser closes. */
  remember?: boolean | undefined;
}

export type DownloadOptions = UserOptions &
  ImportOptions &
  ({ answers: Answers; otp?: undefined } | { otp: string; answers?: undefined });

/** The first step of `download`, for a page that shows the questions by itself. */
export async function getQuestions(options: UserOptions): Promise<Question[]> {
  const reply = await post(options, { userName: options.userName });
  const questions = reply.body?.questions;
  if (!reply.ok || !Array.isArray(questions)) throw errorFor(reply);
  return questions as Question[];
}

/** Passes the second authentication at a `roaming` route, and imports the ArcotID. */
export async function download(options: DownloadOptions): Promise<Owner> {
  return keepArcotID(options, readArcotID(await post(options, await gatherProofs(options))));
}

/** Asks for the answers, but only on a device that can store the ArcotID that they earn. */
export async function gatherProofs(
  options: UserOptions &
    ImportOptions & { answers?: Answers | undefined; otp?: string | undefined },
): Promise<object> {
  const { userName, answers, otp } = options;
  if (!answers && otp === undefined) throw new TypeError('"answers" or "otp" is required.');
  checkCanStore(options, options.remember);
  return {
    userName,
    otp,
    answers: typeof answers === 'function' ? await answers(await getQuestions(options)) : answers,
  };
}

type Delivery = Owner & { arcotID: string };

export function readArcotID(reply: Reply): Delivery {
  return successBody<Delivery>(reply, { arcotID: 'string', userName: 'string', orgName: 'string' });
}

export function keepArcotID(
  { client, remember }: ImportOptions,
  { arcotID, userName, orgName }: Delivery,
): Owner {
  storeArcotID({ client, userName, orgName }, arcotID, remember);
  return { userName, orgName };
}
