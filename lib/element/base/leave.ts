/**
 * Fires the event that has the tag's name, and loads a new page unless the application cancels it: the
 * vendor's client leaves the private key in this one. Says whether the page is being left.
 */
export function leave(host: HTMLElement, detail: unknown): boolean {
  const init = { detail, bubbles: true, composed: true, cancelable: true };
  if (!host.dispatchEvent(new CustomEvent(host.localName, init))) return false;

  loadNextPage(host);
  return true;
}

/** Loads the page that `next` names, or else this one again. */
export function loadNextPage(host: HTMLElement): void {
  const target = ownPage(host.getAttribute('next')) ?? location.href;
  const isThisPage = target.split('#')[0] === location.href.split('#')[0];
  // Not `assign`, after which the Back button would bring this page back, key and all.
  location.replace(target);
  // Going to a fragment of this page loads nothing.
  if (isThisPage && target.includes('#')) location.reload();
}

/** `next` often comes from a query string, so it must not lead to another site or run a script. */
export function ownPage(next: string | null): string | undefined {
  try {
    const url = new URL(next || location.href, document.baseURI);
    return url.protocol === location.protocol && url.host === location.host ? url.href : undefined;
  } catch {
    return undefined;
  }
}
