// All that a step can use: the element's settings, its view, and the options for its requests.
import { ArcotIDError, type LoginOptions } from '../../browser';
import { problemFor, type TextName, textNamed, type Texts } from '../texts';
import { create } from './dom';
import { needsReload } from './errors';
import { type Field, Form } from './form';
import { leave } from './leave';
import { type Task, TaskRunner } from './tasks';
import { withTimeout } from './timeout';
import { View } from './view';

/** The properties that have no attribute of plain text. */
export interface ElementSettings extends HTMLElement, Pick<LoginOptions, 'headers' | 'fetch'> {
  texts?: Texts | undefined;
}

type RequestSettings = Pick<
  LoginOptions,
  'url' | 'userName' | 'orgName' | 'headers' | 'credentials' | 'signal' | 'fetch' | 'onSend'
>;

type Values = Record<string, string | number>;

export class Controller {
  readonly view: View;
  readonly tasks: TaskRunner;
  /** What the customer has typed as their user name, on a tag that asks for it. */
  typedUserName?: string;

  constructor(readonly element: ElementSettings) {
    this.view = new View(element, () => this.#onHidden());
    this.tasks = new TaskRunner({
      started: ({ button }) => {
        this.view.setBusy(true, button);
        this.view.showProblem('');
        this.showProgress('working');
      },
      failed: (error) => this.showError(error),
      ended: ({ button }) => this.view.setBusy(false, button),
    });
  }

  /** What is typed or under way belongs to the action that is shown, and so ends with it. */
  #onHidden(): void {
    this.view.emptySecrets();
    this.tasks.formWasHidden();
  }

  /** For an element that has left the page, or that starts afresh with another controller. */
  stop(): void {
    this.view.emptySecrets();
    this.tasks.cancel();
  }

  get userName(): string {
    return this.typedUserName ?? this.attribute('user-name') ?? '';
  }

  /** An empty attribute counts as absent. */
  attribute(name: string): string | undefined {
    return this.element.getAttribute(name) || undefined;
  }

  requiredAttribute(name: string): string {
    const value = this.attribute(name);
    if (!value) throw new TypeError(`<${this.element.localName}> needs "${name}".`);
    return value;
  }

  text(name: TextName, values?: Values): string {
    return this.fillIn(textNamed(name, this.element.texts), values);
  }

  /** Fills in `{userName}`, and any other of the values that the text has a place for. */
  fillIn(text: string, values?: Values): string {
    const all = new Map(Object.entries<string | number>({ userName: this.userName, ...values }));
    return text.replace(/{(\w+)}/g, (place, key: string) => String(all.get(key) ?? place));
  }

  /** A security question in the page's language, if the texts have it. */
  question(original: string): string {
    const translated = this.element.texts?.[original];
    return typeof translated === 'string' ? translated : original;
  }

  newForm(): Form {
    return new Form((name) => this.text(name), this.view, this.tasks);
  }

  /** A status that goes away when the task ends. */
  showProgress(name: TextName): void {
    this.view.showStatus(this.text(name), { untilTaskEnds: true });
  }

  showStatus(name: TextName): void {
    this.view.showStatus(this.text(name), { untilTaskEnds: false });
  }

  showProblem(name: TextName, field?: Field<HTMLInputElement | HTMLSelectElement>): void {
    this.view.showProblem(this.text(name), field?.input);
  }

  showError(error: unknown, field?: Field): void {
    const problem = problemFor(error, this.element.texts, (text) => this.fillIn(text));
    this.view.showProblem(problem, field?.input);
    // Any other error is the site's own mistake, such as a recovery-url without https.
    if (!(error instanceof ArcotIDError)) reportError(error);
    else if (needsReload(error)) this.#offerReload();
  }

  #offerReload(): void {
    const attributes = { type: 'button', class: 'arcotid-secondary' };
    const button = create('button', attributes, this.text('reload'));
    button.addEventListener('click', () => location.reload());
    this.view.offerRemedy(button);
  }

  /** The options for a call of the browser entry, within that task. */
  requestTo(task: Task, url: string): RequestSettings {
    const { element, userName } = this;
    const headers = new Headers(element.headers);
    const token = this.attribute('csrf-token');
    if (token) headers.set('X-CSRF-Token', token);
    return {
      url,
      userName,
      orgName: this.attribute('org-name'),
      headers,
      credentials: this.attribute('credentials') as RequestCredentials | undefined,
      signal: task.signal,
      fetch: withTimeout(element.fetch ?? fetch),
      onSend: () => {
        // The form may have only just been hidden, so that no watcher has noticed yet.
        if (task.needsVisibleForm && !this.view.isShown) this.#onHidden();
        task.signal.throwIfAborted();
        task.hasSent = true;
      },
    };
  }

  /**
   * Ends the journey: tells the application, and loads the next page. Gives false if the page stays,
   * because the application has cancelled the event, removed the element or given it another action.
   */
  finish(detail: unknown): boolean {
    this.view.emptySecrets();
    const isLeaving =
      this.element.isConnected && !this.view.isDetached && leave(this.element, detail);
    if (isLeaving) this.tasks.stayBusy();
    return isLeaving;
  }
}
