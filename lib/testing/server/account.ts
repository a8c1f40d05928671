import { randomUUID } from 'node:crypto';
import { DEFAULT_ORG } from '../../authminder/messages/values';
import type { OtpKind, Pairs, QuestionAndAnswer } from '../../authminder/types';
import { writeArcotID } from '../formats/arcotid';
import { toBase64 } from '../formats/bytes';
import { Credential, VALID_DAYS } from './credential';
import type { Keys } from './keys';
import type { DevelopmentUser } from './options';

export type Kind = 'arcotID' | 'questions' | OtpKind;

/** One user and their credentials. */
export class Account {
  readonly userName: string;
  readonly orgName: string;
  readonly notes?: Pairs;
  qna: (QuestionAndAnswer & { questionID: string })[] = [];
  /** Those given at the start, as `kind:otp`. */
  readonly unusedOtps: Set<string>;
  /** The latest that was created. Spent, it is `''`. */
  createdOtp?: string;
  /** Absent until the user has an ArcotID. `text` is what `GetArcotID` gives. */
  arcotID?: Keys & { text: string };
  /** Latest last. */
  readonly passwords: string[] = [];
  readonly #credentials = new Map<Kind, Credential>();

  constructor(
    user: DevelopmentUser,
    private readonly maxFailures: number,
  ) {
    const { orgName = DEFAULT_ORG, questions = {}, otps = {}, status } = user;
    this.userName = user.userName;
    this.orgName = orgName;
    this.notes = user.notes;
    this.#credentials.set(
      'arcotID',
      new Credential(user.daysLeftToExpire ?? VALID_DAYS, maxFailures),
    );
    this.setQuestions(
      Object.entries(questions).map(([question, answer]) => ({ question, answer })),
    );
    this.unusedOtps = new Set(
      Object.entries(otps).flatMap(([kind, list]) => list.map((otp) => `${kind}:${otp}`)),
    );
    if (otps.otp) this.createdOtp = '';
    if (status === 'locked') this.credential('arcotID').lock();
    this.credential('arcotID').disabled = status === 'disabled';
  }

  /** Each kind locks by itself. */
  credential(kind: Kind): Credential {
    const credential = this.#credentials.get(kind) ?? new Credential(VALID_DAYS, this.maxFailures);
    this.#credentials.set(kind, credential);
    return credential;
  }

  liftLocks(): void {
    for (const credential of this.#credentials.values()) credential.enable();
  }

  setQuestions(qna: QuestionAndAnswer[]): void {
    this.qna = qna.map((each) => ({ questionID: randomUUID(), ...each }));
  }

  setArcotID(keys: Keys, password: string): void {
    this.arcotID = { ...keys, text: toBase64(writeArcotID(keys.arcotID)) };
    this.passwords.push(password);
  }

  /** True once for each code. */
  spendOtp(kind: OtpKind, otp: string): boolean {
    if (kind !== 'otp' || !otp || otp !== this.createdOtp) {
      return this.unusedOtps.delete(`${kind}:${otp}`);
    }
    this.createdOtp = '';
    return true;
  }
}
