import { within } from '../../common/deadline';

const STORE_TIMEOUT = 10_000;

const lastTurns = new Map<unknown, Promise<unknown>>();

/**
 * Runs this process's work on one stored session piece by piece, so that two tabs do not overwrite
 * each other. The time limit includes the wait for a turn. Work must stop once `isLate()`.
 */
export async function inTurn<T>(
  session: unknown,
  work: (isLate: () => boolean) => Promise<T>,
): Promise<T> {
  let late = false;
  const start = (): Promise<T> => work(() => late);
  const turn = within(
    STORE_TIMEOUT,
    (lastTurns.get(session) ?? Promise.resolve()).then(start, start),
  );
  lastTurns.set(session, turn);
  try {
    return await turn;
  } catch (cause) {
    throw new Error('The session store failed during an ArcotID login.', { cause });
  } finally {
    late = true;
    if (lastTurns.get(session) === turn) lastTurns.delete(session);
  }
}
