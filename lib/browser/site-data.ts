// What the browser lets this site store. Outside a page, the client has storage of its own.

const PROBE = 'arcotid-probe';

/** Whether the probe neither throws nor gives false. Outside a page, nothing stands in the way. */
export function works(probe: () => unknown): boolean {
  try {
    return typeof document === 'undefined' || probe() !== false;
  } catch {
    return false;
  }
}

export function canWriteCookies(): boolean {
  return works(() => {
    document.cookie = `${PROBE}=1`;
    const kept = document.cookie.includes(PROBE);
    document.cookie = `${PROBE}=;Max-Age=0`;
    return kept;
  });
}

export function canWriteLocalStorage(length = 99): boolean {
  return works(() => {
    localStorage.setItem(PROBE, 'x'.repeat(length));
    localStorage.removeItem(PROBE);
  });
}

export function hasLocalStorageEntries(): boolean {
  return works(() => localStorage.length > 0);
}
