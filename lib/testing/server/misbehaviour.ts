import { setTimeout as sleep } from 'node:timers/promises';
import { type Operation, OPERATIONS } from '../../authminder/messages/operations';
import { INT, TEXT } from '../../authminder/messages/values';
import {
  BOOLEAN,
  checkOptions,
  COUNT,
  DURATION,
  OBJECT,
  oneOf,
  required,
  rule,
  type Rule,
} from '../../common/options';
import { Fault } from './refusals';

export interface Misbehaviour {
  /** Default: any. */
  operation?: Operation | undefined;
  /** How many calls to spoil. Default 1; `Infinity` lasts until `behave()`. */
  times?: number | undefined;
  /** Milliseconds to wait before going on. */
  delay?: number | undefined;
  /** Answers with a fault that has these codes. */
  fault?:
    | { responseCode: number; reasonCode?: number | undefined; message?: string | undefined }
    | undefined;
  /** Reads the request, then closes the connection without a reply. */
  drop?: boolean | undefined;
}

const RULES: Record<keyof Misbehaviour, Rule> = {
  operation: oneOf(...Object.keys(OPERATIONS)),
  times: rule('a count, or Infinity', (times) => times === Infinity || COUNT.test(times)),
  delay: DURATION,
  fault: OBJECT,
  drop: BOOLEAN,
};
const FAULT_RULES = { responseCode: required(INT), reasonCode: INT, message: TEXT };

/** The misbehaviour that a test has ordered and that has not been played yet. */
export class MisbehaviourQueue {
  #orders: (Misbehaviour & { times: number })[] = [];

  add(how: Misbehaviour): void {
    checkOptions(how, RULES);
    if (how.fault) checkOptions(how.fault, FAULT_RULES, 'fault');
    this.#orders.push({ ...how, times: how.times ?? 1 });
  }

  clear(): void {
    this.#orders = [];
  }

  /** Waits, throws the fault or asks for a drop, as the first order for this operation says. */
  async applyNext(operation: Operation): Promise<'drop' | undefined> {
    const order = this.#orders.find((each) => (each.operation ?? operation) === operation);
    if (!order) return undefined;
    order.times -= 1;
    this.#orders = this.#orders.filter(({ times }) => times > 0);

    const { delay, fault, drop } = order;
    // Unreferenced, so that a long delay does not outlive the server.
    if (delay) await sleep(delay, undefined, { ref: false });
    if (drop) return 'drop';
    if (fault) {
      throw new Fault(fault.responseCode, fault.message ?? 'A fault, as ordered', fault.reasonCode);
    }
    return undefined;
  }
}
