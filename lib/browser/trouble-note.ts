// The elements keep a note beside an ArcotID that has been refused, or that may be out of date. This file
// says where, since the note must go whenever its ArcotID is removed or replaced.
import { works } from './site-data';

/** In localStorage if the ArcotID is remembered, and otherwise the name of a cookie. */
export function noteKey(userName: string): string {
  return `arcotid-${encodeURIComponent(userName.trim().normalize().toLowerCase())}.v1`;
}

export function removeNote(userName: string): void {
  works(() => {
    document.cookie = `${noteKey(userName)}=;Max-Age=0;Path=/`;
    localStorage.removeItem(noteKey(userName));
  });
}
