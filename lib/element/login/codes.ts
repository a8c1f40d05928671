// Asking for a one-time password, and the field and the button that go with it.
import { requestOtp } from '../../browser';
import type { Controller } from '../base/controller';
import type { Field, Form } from '../base/form';
import type { Task } from '../base/tasks';

/** The wait before another code, unless the route's `Retry-After` says otherwise. */
const DEFAULT_PAUSE_SECONDS = 30;
/** After so many tries, a route refuses even the right code. */
const TRIES_PER_CODE = 5;
/** A code lasts ten minutes, and needs some of them to be typed in. */
const WORTH_ENTERING_FOR = 540_000;
/** In sessionStorage, because a phone may reload the page while the customer reads her messages. */
const STORAGE_KEY = 'arcotid-code-request-v1';

interface CodeRequest {
  userName: string;
  /** The route that was asked. Absent once the code has been used. */
  url?: string;
  /** When another code can be asked for. */
  againAt: number;
  tries: number;
  /** Set if the customer has gone back from the code's step. */
  isLeft?: boolean;
}

export class Codes {
  #latest = readRequest();

  constructor(private readonly controller: Controller) {}

  /** The name of a customer who was at a code's step when this tab was last loaded. */
  get waitingUserName(): string | undefined {
    return this.#isLive && !this.#latest?.isLeft ? this.#latest?.userName : undefined;
  }

  get #isLive(): boolean {
    const { url, againAt = 0 } = this.#latest ?? {};
    return Boolean(url) && Date.now() < againAt + WORTH_ENTERING_FOR && !this.isOutOfTries;
  }

  isUsableAt(url: string | undefined): boolean {
    return this.#isLive && Boolean(url) && this.#forThisUser?.url === url;
  }

  /** Asks for a code unless one is still usable, since a new one would void that. */
  async askUnlessSent(task: Task, url: string): Promise<void> {
    if (this.isUsableAt(url)) this.#update({ isLeft: false });
    else await this.#ask(task, url);
  }

  /** Asks for a code, unless the route would send none yet. */
  async #ask(task: Task, url: string): Promise<void> {
    if (this.#secondsToWait() > 0) return;
    const request = this.controller.requestTo(task, url);
    let pause = 0;
    await requestOtp({ ...request, onRetryAfter: (seconds) => (pause = seconds) });
    const againAt = Date.now() + (pause || DEFAULT_PAUSE_SECONDS) * 1000;
    this.#keep({ userName: request.userName, url, againAt, tries: 0 });
  }

  countTry(): void {
    this.#update({ tries: (this.#latest?.tries ?? 0) + 1 });
  }

  get isOutOfTries(): boolean {
    return (this.#latest?.tries ?? 0) >= TRIES_PER_CODE;
  }

  markUsed(): void {
    this.#update({ url: undefined });
  }

  markLeft(): void {
    this.#update({ isLeft: true });
  }

  #update(change: Partial<CodeRequest>): void {
    if (this.#latest) this.#keep({ ...this.#latest, ...change });
  }

  #keep(request: CodeRequest): void {
    this.#latest = request;
    try {
      sessionStorage.setItem(STORAGE_KEY, JSON.stringify(request));
    } catch {
      // Then only this page knows of it.
    }
  }

  get #forThisUser(): CodeRequest | undefined {
    const isSameUser =
      this.#latest?.userName.toLowerCase() === this.controller.userName.toLowerCase();
    return isSameUser ? this.#latest : undefined;
  }

  /** The field for that route's code. It runs left to right, even in a right-to-left page. */
  field(form: Form, url: string): Field {
    const attributes = { autocomplete: 'one-time-code', dir: 'ltr' };
    const hint = (): string => {
      // Just after a code from another route, this one has not been asked yet, so none is on its way.
      const wasAsked = this.#latest?.url === url;
      return this.controller.text(wasAsked ? 'codeHint' : 'codeWait');
    };
    const field = form.textField('code', attributes, hint);
    form.onRefresh(
      () => (field.input.inputMode = this.controller.attribute('code-inputmode') ?? 'numeric'),
    );
    return field;
  }

  /** It counts down. It is never `disabled`, which would take the keyboard's focus away. */
  resendButton(form: Form, url: string, { input }: Field): HTMLButtonElement {
    const { controller } = this;
    const label = (): string => {
      const seconds = this.#secondsToWait();
      return controller.text(seconds > 0 ? 'resendIn' : 'resend', { seconds });
    };
    const button = form.button(label, 'secondary', async (task) => {
      await this.#ask(task, url);
      controller.showStatus('codeResent');
      input.value = '';
      input.focus();
    });

    let timer: ReturnType<typeof setTimeout>;
    form.onRefresh(() => {
      const isWaiting = this.#secondsToWait() > 0;
      button.setAttribute('aria-disabled', String(isWaiting));
      clearTimeout(timer);
      if (isWaiting) timer = setTimeout(() => controller.view.refresh(), 250);
    });
    return button;
  }

  #secondsToWait(): number {
    return Math.ceil(((this.#forThisUser?.againAt ?? 0) - Date.now()) / 1000);
  }
}

function readRequest(): CodeRequest | undefined {
  try {
    return JSON.parse(sessionStorage.getItem(STORAGE_KEY) ?? '') as CodeRequest;
  } catch {
    return undefined;
  }
}
