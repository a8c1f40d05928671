// The note of trouble that this device keeps beside a user's ArcotID, so that a reload forgets no refusal.
import { hasArcotID, isRemembered } from '../../browser';
import { noteKey, removeNote } from '../../browser/trouble-note';

/**
 * How often a password was refused since the last success. `IN_DOUBT` says that a new password was
 * sent, which may have replaced this ArcotID.
 */
export type Trouble = number;
export const IN_DOUBT = -1;

/** After so many refusals, setting the device up again is offered before another try. */
export const REFUSALS_BEFORE_SET_UP = 2;

export function readTrouble(userName: string): Trouble {
  try {
    const key = noteKey(userName);
    const cookie = `; ${document.cookie}`.split(`; ${key}=`)[1];
    return parseInt(cookie ?? localStorage.getItem(key) ?? '') || 0;
  } catch {
    return 0;
  }
}

/** The note is kept where the ArcotID is, so it lasts as long as that does. */
export function writeTrouble(userName: string, trouble: Trouble): void {
  removeNote(userName);
  try {
    if (!trouble || !hasArcotID({ userName })) return;
    if (isRemembered({ userName })) localStorage.setItem(noteKey(userName), String(trouble));
    else document.cookie = `${noteKey(userName)}=${trouble};Path=/`;
  } catch {
    // The note only improves our advice, so a browser that cannot keep it does without.
  }
}

export function afterRefusal(trouble: Trouble): Trouble {
  return trouble === IN_DOUBT ? REFUSALS_BEFORE_SET_UP : trouble + 1;
}

export function noteRefusal(userName: string): void {
  writeTrouble(userName, afterRefusal(readTrouble(userName)));
}
