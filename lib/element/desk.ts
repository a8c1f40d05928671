// What the element's steps share: its settings, its view, whose turn it is, and their codes.
import {
  type Answer,
  ArcotIDError,
  type LoginOptions,
  type Owner,
  type Question,
  requestOtp,
} from '../browser';
import { defaultTexts, type TextName, textFor, type Texts } from './texts';
import { type Field, type Task, View } from './view';

export interface Host extends HTMLElement, Pick<LoginOptions, 'headers' | 'fetch'> {
  texts?: Texts | undefined;
}

type Request = Pick<LoginOptions, 'url' | 'userName' | 'orgName' | 'headers' | 'fetch'>;

/** The proofs that a step asks for, and the fields in which the user gives them. */
export interface ProofFields {
  fields: Field[];
  read(): { otp?: string; answers?: Answer[] };
  resend?: HTMLButtonElement;
}

export class Desk {
  readonly view: View;
  /** As typed, and carried from step to step. */
  userName = '';
  /** The same as AuthMinder spells it, once it has handed out the ArcotID. */
  owner?: Owner;
  /** Set when the page is about to be left, so that it stays busy until then. */
  isLeaving = false;
  #isBusy = false;
  /** The latest request for a code, and when another can be made. */
  #code?: { userName: string; url: string; againAt: number };

  constructor(readonly host: Host) {
    this.view = new View(
      host,
      (name) => this.text(name),
      (task) => void this.#run(task),
    );
  }

  attribute(name: string): string | undefined {
    return this.host.getAttribute(name) || undefined;
  }

  text(name: TextName, seconds = 0): string {
    const values: Record<string, string> = { userName: this.userName, seconds: String(seconds) };
    const words = this.host.texts?.[name] ?? defaultTexts[name];
    return words.replace(/{(userName|seconds)}/g, (_, key: string) => values[key] ?? '');
  }

  announce(name: TextName): void {
    this.view.announce(this.text(name), name === 'working' || name === 'loggingIn');
  }

  complain(name: TextName, field?: Field): void {
    this.view.complain(this.text(name), field);
  }

  explain(error: unknown, field?: Field): void {
    this.view.complain(textFor(error, this.host.texts), field);
    // A mistake of the site's, such as a recovery-url without https.
    if (!(error instanceof ArcotIDError)) reportError(error);
  }

  /** What each call of the browser entry needs. */
  to(url: string): Request {
    const headers = new Headers(this.host.headers);
    const token = this.attribute('csrf-token');
    if (token) headers.set('X-CSRF-Token', token);
    const { userName, host } = this;
    return { url, userName, orgName: this.attribute('org-name'), headers, fetch: host.fetch };
  }

  userNameField(): Field {
    const field = this.view.field('userName', { autocomplete: 'username', maxlength: '256' });
    field.input.value = this.userName;
    return field;
  }

  /** Read when a step is left, since a password manager may fill a field without an event. */
  takeUserName({ input }: Field): void {
    const userName = input.value.trim();
    if (userName !== this.userName) this.owner = undefined;
    this.userName = userName;
  }

  rememberField(): Field {
    return this.view.field('remember', { type: 'checkbox' }, 'rememberHint');
  }

  /** Asks for a code, unless the route would send none yet. */
  async askForCode(url: string): Promise<void> {
    if (this.#secondsToWait() > 0) return;
    const request = this.to(url);
    const send = request.fetch ?? fetch;
    let wait = 0;
    await requestOtp({
      ...request,
      async fetch(...args) {
        const response = await send(...args);
        wait = Number(response.headers.get('Retry-After'));
        return response;
      },
    });
    this.#code = { userName: this.userName, url, againAt: Date.now() + (wait || 30) * 1000 };
  }

  /** The ArcotID is on the device, so any code has been used. */
  received(owner: Owner): void {
    this.owner = owner;
    if (this.#code) this.#code.url = '';
  }

  /** With a `codeUrl`, the first field is for the code that was asked for there. */
  proofFields(questions: Question[], codeUrl?: string): ProofFields {
    const { view } = this;
    const answers = questions.map(({ id, text }) => ({
      id,
      ...view.field(() => text, { autocomplete: 'off', maxlength: '256' }),
    }));
    const readAnswers = (): Answer[] | undefined =>
      answers.length > 0
        ? answers.map(({ id, input }) => ({ id, answer: input.value }))
        : undefined;
    if (!codeUrl) return { fields: answers, read: () => ({ answers: readAnswers() }) };

    const code = view.field('code', { autocomplete: 'one-time-code', inputmode: 'numeric' }, () =>
      this.text(this.#code?.url === codeUrl ? 'codeHint' : 'codeWait'),
    );
    return {
      fields: [code, ...answers],
      read: () => ({ otp: code.input.value, answers: readAnswers() }),
      resend: this.#resendButton(codeUrl, code),
    };
  }

  /** Counts down. It is never `disabled`, which would take the keyboard's focus away. */
  #resendButton(url: string, { input }: Field): HTMLButtonElement {
    const label = (): string => {
      const seconds = this.#secondsToWait();
      return this.text(seconds > 0 ? 'resendIn' : 'resend', seconds);
    };
    const button = this.view.button(label, 'secondary', async () => {
      await this.askForCode(url);
      this.announce('codeResent');
      input.value = '';
      input.focus();
    });
    let timer: ReturnType<typeof setTimeout>;
    this.view.keep(() => {
      const isWaiting = this.#secondsToWait() > 0;
      button.setAttribute('aria-disabled', String(isWaiting));
      clearTimeout(timer);
      if (isWaiting) timer = setTimeout(() => this.view.refresh(), 250);
    });
    return button;
  }

  #secondsToWait(): number {
    const againAt = this.#code?.userName === this.userName ? this.#code.againAt : 0;
    return Math.ceil((againAt - Date.now()) / 1000);
  }

  /** One task at a time, so that impatience is never a second attempt. */
  async #run(task: Task): Promise<void> {
    if (this.#isBusy) return;
    const { host, view } = this;
    this.#isBusy = host.toggleAttribute('data-busy', true);
    view.complain('');
    this.announce('working');
    try {
      await task();
    } catch (error) {
      this.explain(error);
    }
    if (this.isLeaving) return;
    this.#isBusy = host.toggleAttribute('data-busy', false);
    view.settle();
  }
}

/** Whether the route refused a proof or a name, as opposed to anything else that can go wrong. */
export function isRefusal(error: unknown): boolean {
  return (
    error instanceof ArcotIDError &&
    error.status === 401 &&
    (error.reason ?? 'rejected') === 'rejected'
  );
}

/** Runs `attempt`, but not again with values that it has just had refused. Says if they passed. */
export function onceEach(): (values: object, attempt: () => Promise<unknown>) => Promise<boolean> {
  let refused: string | undefined;
  return async (values, attempt) => {
    if (JSON.stringify(values) === refused) return false;
    try {
      await attempt();
      return true;
    } catch (error) {
      if (!isRefusal(error)) throw error;
      refused = JSON.stringify(values);
      return false;
    }
  };
}
