// For the stores of every session middleware, in any version.
//
// What they do: a store can only get and set a whole session, and may never answer.
//
// Without this file: two tabs that each read, change and write one session would lose a change,
// and a silent store would hold a login for ever.
import { within } from '../../common/deadline';
import { QueueByKey } from '../../common/queue-by-key';

const STORE_TIMEOUT = 10_000;

const queue = new QueueByKey(STORE_TIMEOUT);

/**
 * Runs `work` when this process's earlier work on that session is done. The time limit includes the
 * wait. Work that outlives it cannot be stopped from here, so it must ask `hasTimedOut` before it
 * writes: by then other work may have changed the session.
 */
export async function withSessionLock(
  sessionKey: unknown,
  work: (hasTimedOut: () => boolean) => Promise<unknown>,
): Promise<void> {
  let hasTimedOut = false;
  const start = async (): Promise<unknown> => hasTimedOut || work(() => hasTimedOut);
  try {
    await within(STORE_TIMEOUT, queue.run(sessionKey, start));
  } catch (cause) {
    hasTimedOut = true;
    throw new Error('The session store failed during an ArcotID login.', { cause });
  }
}
