// Whether the customer can see a form. A page can hide one in many ways, and no event covers them all.

const POLL_INTERVAL = 200;

/** An application's unit tests may run in jsdom, which has no layout. */
const hasLayout = (): boolean => typeof ResizeObserver !== 'undefined';

/** A form that is fading out, as in a Bootstrap modal that is closing, counts as hidden already. */
export function isShown(form: HTMLElement): boolean {
  if (!hasLayout()) return true;
  // The children are asked, since a page may give the form itself `display: contents`. Only
  // `checkVisibility` notices a closed <details>, and older browsers lack it.
  const isRendered = Array.from(form.children).some(
    (child) => (child as Partial<Element>).checkVisibility?.() ?? child.getClientRects().length > 0,
  );
  return isRendered && getComputedStyle(form).visibility === 'visible' && !isInsideFadeOut(form);
}

function isInsideFadeOut(element: Element): boolean {
  // Only a transition counts. An animation may wait for a scroll or a delay while all is in view.
  const endsTransparent = (animation: Animation): boolean =>
    animation instanceof CSSTransition &&
    (animation.effect as KeyframeEffect).getKeyframes().at(-1)?.opacity === '0';
  if (getComputedStyle(element).opacity === '0' || element.getAnimations().some(endsTransparent)) {
    return true;
  }
  const parent =
    element.assignedSlot ??
    element.parentElement ??
    (element.parentNode as Partial<ShadowRoot>).host;
  return parent ? isInsideFadeOut(parent) : false;
}

/** Calls `onHidden` whenever the form is found hidden, until `signal` is aborted. */
export function watchVisibility(
  form: HTMLElement,
  onHidden: () => void,
  signal: AbortSignal,
): void {
  if (!hasLayout()) return;
  let poll: ReturnType<typeof setInterval> | undefined;
  function check(): void {
    if (isShown(form)) return;
    clearInterval(poll);
    onHidden();
  }

  // This notices `display: none` at once. The other ways are polled for, once something is typed.
  const observer = new ResizeObserver(check);
  observer.observe(form);
  form.addEventListener('input', () => {
    clearInterval(poll);
    poll = setInterval(check, POLL_INTERVAL);
  });
  // A dialog can be closed and opened again before any of those checks.
  const onClose = ({ target }: Event): void => {
    if (target instanceof Node && target.contains(form)) onHidden();
  };
  addEventListener('close', onClose, { capture: true, signal });

  signal.addEventListener('abort', () => {
    observer.disconnect();
    clearInterval(poll);
  });
}
