// Asking for a one-time password, and the field and the button that go with it.
import { requestOtp } from '../../browser';
import type { Controller } from '../base/controller';
import type { Field, Form } from '../base/form';
import type { Task } from '../base/tasks';

/** The wait before another code, unless the route's `Retry-After` says otherwise. */
const DEFAULT_PAUSE_SECONDS = 30;
/** After so many tries, a route refuses even the right code. */
const TRIES_PER_CODE = 5;

interface CodeRequest {
  userName: string;
  /** The route that was asked. Absent once the code has been used. */
  url?: string;
  /** When another code can be asked for. */
  againAt: number;
  tries: number;
}

export class Codes {
  #latest?: CodeRequest;

  constructor(private readonly controller: Controller) {}

  /** Asks for a code, unless the route would send none yet. */
  async ask(task: Task, url: string): Promise<void> {
    if (this.#secondsToWait() > 0) return;
    const request = this.controller.requestTo(task, url);
    let pause = 0;
    await requestOtp({ ...request, onRetryAfter: (seconds) => (pause = seconds) });
    const againAt = Date.now() + (pause || DEFAULT_PAUSE_SECONDS) * 1000;
    this.#latest = { userName: request.userName, url, againAt, tries: 0 };
  }

  countTry(): void {
    if (this.#latest) this.#latest.tries += 1;
  }

  get isOutOfTries(): boolean {
    return (this.#latest?.tries ?? 0) >= TRIES_PER_CODE;
  }

  markUsed(): void {
    if (this.#latest) this.#latest.url = undefined;
  }

  /**
   * For the code of that route. Digits read from left to right, also in a page that does not.
   * `isKnownUser` is false if no questions came, and then nothing shows that the name is right.
   */
  field(form: Form, url: string, isKnownUser: boolean): Field {
    const attributes = { autocomplete: 'one-time-code', dir: 'ltr' };
    const ifAsked = isKnownUser ? 'codeHint' : 'codeHintCheckName';
    const hint = (): string =>
      this.controller.text(this.#latest?.url === url ? ifAsked : 'codeWait');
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
      await this.ask(task, url);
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
    const isSameUser = this.#latest?.userName === this.controller.userName;
    const againAt = isSameUser ? (this.#latest?.againAt ?? 0) : 0;
    return Math.ceil((againAt - Date.now()) / 1000);
  }
}
