// The element's four children, in the light DOM: a heading, a problem, the current form and a status.
import { create, newId } from './dom';
import { isShown, watchVisibility } from './visibility';

/** What the view needs of a form. */
export interface Step {
  element: HTMLFormElement;
  /** Brings its words and buttons up to date. */
  refresh(): void;
  /** Forgets any secret that it keeps outside its fields. */
  onEmptied?: () => unknown;
}

export class View {
  readonly heading = create('h2', { id: newId() });
  // These two stay in the page while they are empty, or a screen reader would miss their next text.
  readonly #problem = create('p', { id: newId(), class: 'arcotid-problem', role: 'alert' });
  readonly #status = create('p', { id: newId(), class: 'arcotid-status', role: 'status' });
  #step: Step = { element: create('form'), refresh: () => undefined };
  #statusEndsWithTask = false;
  #remedy?: HTMLElement;
  /** Aborted when the step is replaced. */
  #stepLifetime = new AbortController();
  /** Aborted when another view takes over the element. */
  readonly #lifetime = new AbortController();

  constructor(
    private readonly host: HTMLElement,
    private readonly onHidden: () => void,
  ) {
    const { signal } = this.#lifetime;
    this.#restoreChildren();
    // The HTML parser may add fallback content after we have started, and Turbo's morphing removes
    // whatever the server's HTML does not have.
    const observer = new MutationObserver(() => this.#restoreChildren());
    observer.observe(host, { childList: true });
    signal.addEventListener('abort', () => observer.disconnect());

    // The browser may keep this page for its Back button, with whatever is in the fields.
    addEventListener('pagehide', () => this.emptySecrets(), { signal });

    // A panel that Escape closes may slide away for a while before it counts as hidden.
    const onKey = ({ key }: KeyboardEvent): void => {
      if (key === 'Escape' && host.hasAttribute('data-busy')) onHidden();
    };
    addEventListener('keydown', onKey, { capture: true, signal });

    // The second click of a double click could hit the next step, or repeat a quick refusal.
    const ignoreSecondClick = (event: MouseEvent): void => {
      if (event.detail < 2 || !(event.target as Element).closest('form > button')) return;
      event.preventDefault();
      event.stopPropagation();
    };
    host.addEventListener('click', ignoreSecondClick, { capture: true, signal });
  }

  /** From now on, nothing that this view is told to show reaches the page. */
  detach(): void {
    this.setBusy(false);
    this.#lifetime.abort();
    this.#stepLifetime.abort();
  }

  get isDetached(): boolean {
    return this.#lifetime.signal.aborted;
  }

  get isShown(): boolean {
    return isShown(this.#step.element);
  }

  show(step: Step): void {
    if (this.isDetached) return;
    this.#step.element.replaceWith(step.element);
    this.#step = step;
    this.#stepLifetime.abort();
    this.#stepLifetime = new AbortController();
    watchVisibility(step.element, this.onHidden, this.#stepLifetime.signal);
    step.refresh();
  }

  refresh(): void {
    this.#step.refresh();
  }

  /** The status may be off a phone's screen, so the button that was pressed shows the work too. */
  setBusy(isBusy: boolean, button?: HTMLElement): void {
    if (this.isDetached) return;
    this.host.toggleAttribute('data-busy', isBusy);
    if (isBusy) {
      button?.setAttribute('aria-busy', 'true');
      button?.scrollIntoView({ block: 'nearest' });
      return;
    }
    button?.removeAttribute('aria-busy');
    if (this.#statusEndsWithTask) this.#status.textContent = '';
    this.refresh();
  }

  showStatus(text: string, { untilTaskEnds }: { untilTaskEnds: boolean }): void {
    this.#status.textContent = text;
    this.#statusEndsWithTask = untilTaskEnds;
  }

  get problem(): string {
    return this.#problem.textContent;
  }

  /** Shows a problem, or with `''` clears it. The focus goes to the control that can mend it. */
  showProblem(text: string, culprit?: HTMLInputElement | HTMLSelectElement): void {
    this.#problem.textContent = text;
    this.#remedy?.remove();
    for (const marked of this.#controls('[aria-invalid]')) marked.removeAttribute('aria-invalid');
    culprit?.setAttribute('aria-invalid', 'true');
    culprit?.focus();
    if (culprit instanceof HTMLInputElement) culprit.select();
    if (text) this.#problem.scrollIntoView({ block: 'nearest' });
  }

  addToProblem(sentence: string): void {
    this.#problem.append(` ${sentence}`);
  }

  /** Puts a button or a link below the problem, for as long as that is shown. */
  offerRemedy(remedy: HTMLElement): void {
    this.#step.element.prepend((this.#remedy = remedy));
  }

  /** Empties the passwords, the code and the answers. */
  emptySecrets(): void {
    const secrets = 'input:not([type=checkbox], [autocomplete=username])';
    for (const input of this.#controls(secrets)) input.value = '';
    this.#step.onEmptied?.();
  }

  #controls(selector: string): HTMLInputElement[] {
    return Array.from(this.#step.element.querySelectorAll<HTMLInputElement>(selector));
  }

  /** Our own children are not touched while all are there, since moving one would lose the focus. */
  #restoreChildren(): void {
    const own: Node[] = [this.heading, this.#problem, this.#step.element, this.#status];
    if (own.some((node) => node.parentNode !== this.host)) this.host.replaceChildren(...own);
    for (const child of Array.from(this.host.childNodes)) {
      if (!own.includes(child)) child.remove();
    }
  }
}
