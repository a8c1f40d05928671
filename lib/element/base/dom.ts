export function create<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  attributes: Record<string, string> = {},
  ...children: (Node | string)[]
): HTMLElementTagNameMap[Tag] {
  const node = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children);
  return node;
}

let lastId = 0;

export const newId = (): string => `arcotid-${++lastId}`;

/** For the first step. The focus is not taken from another control, nor to a place out of sight. */
export function focusIfInView(control: HTMLElement): void {
  const { top, bottom } = control.getBoundingClientRect();
  const isInView = bottom > 0 && top < innerHeight;
  if (isInView && document.activeElement === document.body) control.focus({ preventScroll: true });
}

/** A page may load the vendor's client after the element, so that the form shows sooner. */
export async function vendorClientLoaded(): Promise<void> {
  if (!('ArcotClient' in globalThis)) await deferredScriptsHaveRun();
}

/**
 * Waits for the page's own scripts, which may set an element's `headers` or `fetch`. We assume that one module
 * is element.js, and that one deferred script is client.js, which is too large to wait for. Any more are the page's own.
 */
export async function ownScriptsHaveRun(): Promise<void> {
  const hasOwn = (kind: string): boolean => document.querySelectorAll(kind).length > 1;
  if (hasOwn('script[type=module]') || hasOwn('script[defer]')) await deferredScriptsHaveRun();
  await new Promise((resolve) => setTimeout(resolve));
}

async function deferredScriptsHaveRun(): Promise<void> {
  if (document.readyState === 'complete') return;
  await new Promise((resolve) => {
    addEventListener('DOMContentLoaded', resolve);
    addEventListener('load', resolve);
  });
}
