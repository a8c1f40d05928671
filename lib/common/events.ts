import { channel } from 'node:diagnostics_channel';
import { withoutUndefined } from './objects';

/** AuthMinder's own account of a transaction. */
export interface Codes {
  transactionID?: string;
  responseCode?: number;
  reasonCode?: number;
}

/** Events hold only the fields that they name: no request, reply or other bearer of secrets. */
export interface Transaction extends Codes {
  /** Milliseconds. */
  duration: number;
  clientTxnId?: string;
}

/** Publishes on `passport-arcotid:<name>`. An event is only built when someone listens. */
// eslint-disable-next-line @typescript-eslint/no-unnecessary-type-parameters -- fixes the event's type
export function publisher<Event extends Transaction>(name: string): (build: () => Event) => void {
  const listeners = channel(`passport-arcotid:${name}`);
  return (build) => {
    if (listeners.hasSubscribers) listeners.publish(withoutUndefined(build()));
  };
}

/** The codes out of an error, a failure or `transactionDetails`, and nothing else of it. */
export function codesOf({ responseCode, reasonCode, transactionID }: Codes = {}): Codes {
  return withoutUndefined({ responseCode, reasonCode, transactionID });
}
