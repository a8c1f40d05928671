// The note of trouble that this device keeps beside a user's ArcotID, so that a reload forgets no refusal.
import { hasArcotID, isRemembered } from '../../browser';
import { noteKey, removeNote } from '../../browser/trouble-note';

/**
 * How often a password was refused since the last success. `IN_DOUBT` says that a new password was
 * sent, which may have replaced this ArcotID.
 */
export type Trouble = number;
export const IN_DOUBT = -1;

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

/** A refusal settles no doubt, since the password may be the new one and the ArcotID the old. */
export function afterRefusal(trouble: Trouble): Trouble {
  return trouble === IN_DOUBT ? IN_DOUBT : trouble + 1;
}

export function noteRefusal(userName: string): void {
  writeTrouble(userName, afterRefusal(readTrouble(userName)));
}
