// The code and the answers with which a customer proves who they are, in set-up and in recovery.
import { type Answer, ArcotIDError, getQuestions, type Owner, type Question } from '../../browser';
import type { Controller } from '../base/controller';
import { isRefusal, isRefusedByAuthMinder, reasonOf } from '../base/errors';
import type { Field, Form } from '../base/form';
import type { Task } from '../base/tasks';
import type { TextName } from '../texts';
import type { Journey } from './journey';

export interface Proofs {
  otp?: string;
  answers?: Answer[];
}

/** Gives none if the route asks none, or has none for that name. */
export async function questionsAt(
  controller: Controller,
  task: Task,
  url: string,
): Promise<Question[]> {
  try {
    return await getQuestions(controller.requestTo(task, url));
  } catch (error) {
    if (isRefusal(error) || reasonOf(error) === 'bad_request') return [];
    throw error;
  }
}

export class ProofFields {
  readonly fields: Field[];
  readonly resendButton?: HTMLButtonElement;
  readonly #code?: Field;
  readonly #answers: (Field & { id: string })[];
  /** The proofs that were refused last, as JSON. */
  #refused?: string;

  /** With a `codeUrl`, the first field is for the code that was asked for at that route. */
  constructor(
    private readonly journey: Journey,
    form: Form,
    questions: Question[],
    codeUrl?: string,
  ) {
    this.#answers = questions.map(({ id, text }) => ({
      id,
      ...form.answerField(() => journey.controller.question(text)),
    }));
    if (codeUrl) {
      this.#code = journey.codes.field(form, codeUrl);
      this.resendButton = journey.codes.resendButton(form, codeUrl, this.#code);
    }
    this.fields = this.#code ? [this.#code, ...this.#answers] : this.#answers;
  }

  focus(): void {
    this.fields[0]?.input.focus();
  }

  /**
   * Trades the proofs for an ArcotID, and says whether they passed. If not, it tells the customer.
   * Proofs that have just been refused are not sent again, since each refusal counts toward a lock.
   */
  async submit(getArcotID: (proofs: Proofs) => Promise<Owner>): Promise<boolean> {
    const { controller, customer, codes } = this.journey;
    const proofs = this.#read();
    if (JSON.stringify(proofs) !== this.#refused) {
      try {
        customer.receivedArcotID(await getArcotID(proofs));
        codes.markUsed();
        for (const { input } of this.fields) input.value = '';
        return true;
      } catch (error) {
        if (this.#code && mayHaveSpentTry(error)) codes.countTry();
        if (!isRefusal(error)) throw error;
        this.#refused = JSON.stringify(proofs);
      }
    }
    controller.showProblem(this.#refusalText(), this.fields[0]);
    return false;
  }

  #read(): Proofs {
    // A phone's keyboard adds a space after a word.
    const answers = this.#answers.map(({ id, input }) => ({ id, answer: input.value.trim() }));
    return { otp: this.#code?.input.value, answers: answers.length > 0 ? answers : undefined };
  }

  #refusalText(): TextName {
    if (!this.#code) return 'answersRefused';
    if (this.journey.codes.isOutOfTries) return 'codeUsedUp';
    return this.#answers.length > 0 ? 'proofsRefused' : 'codeRefused';
  }
}

/** A route counts a try whenever it gets as far as the code, whatever fails after that. */
function mayHaveSpentTry(error: unknown): boolean {
  const isOutage = error instanceof ArcotIDError && error.code === 'unavailable';
  return isOutage || isRefusal(error) || isRefusedByAuthMinder(error);
}
