// All that a step can use: the element's settings, its view, and the requests of the running task.
import { ArcotIDError, type LoginOptions } from '../../browser';
import { type TextName, textFor, textNamed, type Texts } from '../texts';
import { type Field, Form } from './form';
import { leave } from './leave';
import { TaskRunner } from './tasks';
import { View } from './view';

/** The properties that have no attribute of plain text. */
export interface ElementSettings extends HTMLElement, Pick<LoginOptions, 'headers' | 'fetch'> {
  texts?: Texts | undefined;
}

type RequestSettings = Pick<
  LoginOptions,
  'url' | 'userName' | 'orgName' | 'headers' | 'credentials' | 'signal' | 'fetch'
>;

export class Controller {
  readonly view: View;
  readonly tasks: TaskRunner;
  /** What the customer has typed as their user name, on a tag that asks for it. */
  typedUserName?: string;

  constructor(readonly element: ElementSettings) {
    this.view = new View(element);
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

  /** Fills in `{userName}`, and any other of the values that the text has a place for. */
  text(name: TextName, values: Record<string, string | number> = {}): string {
    const all = new Map<string, string | number>(
      Object.entries({ userName: this.userName, ...values }),
    );
    const fill = (place: string, key: string): string => String(all.get(key) ?? place);
    return textNamed(name, this.element.texts).replace(/{(\w+)}/g, fill);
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
    this.view.showProblem(textFor(error, this.element.texts), field?.input);
    // Any other error is the site's own mistake, such as a recovery-url without https.
    if (!(error instanceof ArcotIDError)) reportError(error);
  }

  /** The options for a call of the browser entry, within the running task. */
  requestTo(url: string): RequestSettings {
    const { element, userName } = this;
    const task = this.tasks.current;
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
      fetch: task.watch(element.fetch ?? fetch),
    };
  }

  /**
   * Ends the journey: tells the application, and loads the next page. Gives false if the page stays,
   * because the application has cancelled the event or has removed the element.
   */
  finish(detail: unknown): boolean {
    this.view.emptySecrets();
    const isLeaving = this.element.isConnected && leave(this.element, detail);
    if (isLeaving) this.tasks.stayBusy();
    return isLeaving;
  }
}
