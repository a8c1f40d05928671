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
  /** Milliseconds to wait before doing the work. */
  delay?: number | undefined;
  /** Milliseconds to wait between the work and the reply, so that the reply is out of date. */
  delayReply?: number | undefined;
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
  delayReply: DURATION,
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

  /** The first order for this operation, or an empty one. */
  takeNext(operation: Operation): Misbehaviour {
    const order = this.#orders.find((each) => (each.operation ?? operation) === operation);
    if (!order) return {};
    order.times -= 1;
    this.#orders = this.#orders.filter(({ times }) => times > 0);
    return order;
  }
}

/** Waits, throws the fault or asks for a drop, as the order says. */
export async function misbehaveBeforeWork(order: Misbehaviour): Promise<'drop' | undefined> {
  const { delay, fault, drop } = order;
  await pause(delay);
  if (drop) return 'drop';
  if (fault) {
    throw new Fault(fault.responseCode, fault.message ?? 'A fault, as ordered', fault.reasonCode);
  }
  return undefined;
}

/** Its timer is unreferenced, so that a long delay does not outlive the server. */
export async function pause(milliseconds: number | undefined): Promise<void> {
  if (milliseconds) await sleep(milliseconds, undefined, { ref: false });
}
