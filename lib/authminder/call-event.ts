import { type Codes, codesOf, publisher, type Transaction } from '../common/events';
import { withoutUndefined } from '../common/objects';
import { AuthMinderError, type AuthMinderErrorCode } from './errors';
import type { Reply } from './types';

/** On `passport-arcotid:call`, for each try at an endpoint, and for a call that reached none. */
export interface CallEvent extends Transaction {
  operation: string;
  endpoint?: string;
  outcome: 'success' | 'aborted' | AuthMinderErrorCode;
}

const publishCall = publisher<CallEvent>('call');

/** Times one try at an endpoint, or the wait for one, and publishes how it ended. */
export class Report {
  httpStatus?: number;
  readonly started = performance.now();

  constructor(
    private readonly call: { operation: string; clientTxnId?: string },
    private readonly endpoint?: string,
  ) {}

  succeeded({ transactionDetails }: Reply): void {
    this.#publish('success', transactionDetails);
  }

  /** Returns the error, with a note of where it happened. */
  failed(error: unknown, sentChange = false): unknown {
    if (!(error instanceof AuthMinderError)) {
      this.#publish('aborted');
      return error;
    }
    this.#publish(error.code, error);
    const { call, endpoint, httpStatus } = this;
    const outcomeUnknown = (sentChange && error.responseCode === undefined) || undefined;
    return Object.assign(
      error,
      withoutUndefined({ operation: call.operation, endpoint, httpStatus, outcomeUnknown }),
    );
  }

  #publish(outcome: CallEvent['outcome'], codes?: Codes): void {
    publishCall(() => ({
      operation: this.call.operation,
      endpoint: this.endpoint,
      duration: performance.now() - this.started,
      outcome,
      clientTxnId: this.call.clientTxnId,
      ...codesOf(codes),
    }));
  }
}
