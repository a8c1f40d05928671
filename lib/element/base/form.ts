// Builds the form of one step. Every text goes in as text, never as markup.
import type { TextName } from '../texts';
import { create, newId, vendorClientLoaded } from './dom';
import type { TaskRunner, Work } from './tasks';
import type { Step, View } from './view';

/** The name of one of the texts, or a function that gives a text. Each `refresh` asks for it again. */
export type Words = TextName | (() => string);

export interface Field<Control = HTMLInputElement> {
  /** Holds the label, the control and the hint. */
  box: HTMLElement;
  input: Control;
}

/** `false` and `undefined` are left out, so that a list of parts can have conditions in it. */
export type Part = Node | Field<HTMLElement> | false | undefined;

/** Turns off corrections. A password needs that too: once shown, it could go to an online spell checker. */
const AS_TYPED = { required: '', spellcheck: 'false', autocapitalize: 'none', autocorrect: 'off' };

export class Form implements Step {
  readonly element = create('form', { method: 'post' });
  onEmptied?: () => unknown;
  readonly #updates: (() => unknown)[] = [];

  constructor(
    private readonly text: (name: TextName) => string,
    private readonly view: View,
    private readonly tasks: TaskRunner,
  ) {}

  /** Puts the parts into the form, and the form into the page. What `onSubmit` throws is shown. */
  show(title: TextName, parts: Part[], onSubmit: Work): void {
    const { element } = this;
    const { heading } = this.view;
    element.append(...parts.flatMap((part) => (!part ? [] : 'box' in part ? part.box : part)));
    element.setAttribute('aria-labelledby', heading.id);
    this.#write(heading, title);

    element.addEventListener('submit', (event) => {
      event.preventDefault();
      // htmx and its like would post the form too, although the event is cancelled.
      event.stopImmediatePropagation();
      // A password that was shown is hidden again, which is also how a password manager knows it.
      for (const input of Array.from(element.querySelectorAll('input'))) {
        if (input.matches('[autocomplete$=password]')) input.type = 'password';
      }
      this.#run(onSubmit, event.submitter ?? undefined);
    });
    this.view.show(this);
  }

  refresh(): void {
    for (const update of this.#updates) update();
  }

  /** Has `update` run when the form is shown, after each task, and when a setting changes. */
  onRefresh(update: () => unknown): void {
    this.#updates.push(update);
  }

  /** An introduction, for the top of the form. */
  lead(words: Words): HTMLElement {
    return this.#write(create('p', { class: 'arcotid-lead' }), words);
  }

  /** No field has a name, so no form can ever post a secret by itself. */
  textField(label: Words, attributes: Record<string, string>, hint?: Words): Field {
    const input = create('input', { ...AS_TYPED, pattern: '.*\\S.*', ...attributes });
    return this.#field('text', label, input, hint);
  }

  /** For the answer to a security question, or a question that the customer writes. */
  answerField(label: Words, hint?: Words): Field {
    return this.textField(label, { autocomplete: 'off', maxlength: '256' }, hint);
  }

  menu(
    label: Words,
    choices: string[],
    textOf: (choice: string) => string,
  ): Field<HTMLSelectElement> {
    const options = choices.map((value) =>
      this.#write(create('option', { value }), () => textOf(value)),
    );
    return this.#field('menu', label, create('select', {}, ...options));
  }

  checkbox(label: Words, hint: Words): Field {
    return this.#field('checkbox', label, create('input', { type: 'checkbox' }), hint);
  }

  passwordField(label: TextName, autocomplete: string, hint?: Words): Field {
    const input = create('input', { type: 'password', autocomplete, ...AS_TYPED });
    const field = this.#field('password', label, input, hint);

    const isShown = (): boolean => input.type === 'text';
    const toggle = create('button', { type: 'button', 'aria-controls': input.id });
    this.#write(toggle, () => this.text(isShown() ? 'hidePassword' : 'showPassword'));
    toggle.addEventListener('click', () => {
      input.type = isShown() ? 'password' : 'text';
      this.refresh();
    });
    field.box.append(toggle);
    return field;
  }

  /** A hidden field, which tells a password manager whose password this form is about. */
  knownUser(userName: () => string): HTMLElement {
    const input = create('input', { hidden: '', autocomplete: 'username' });
    this.onRefresh(() => (input.value = userName()));
    return input;
  }

  /** Without `onPress`, the button submits the form. */
  button(words: Words, kind: 'primary' | 'secondary' | 'link', onPress?: Work): HTMLButtonElement {
    // A submit button gets no `type`. Tailwind's reset would take the fill off one that has it.
    const button = create('button', { class: `arcotid-${kind}` });
    if (onPress) {
      button.type = 'button';
      button.addEventListener('click', () => {
        if (button.getAttribute('aria-disabled') !== 'true') this.#run(onPress, button);
      });
    }
    return this.#write(button, words);
  }

  /** Unlike the other buttons, it works while a task runs, and cancels that task. */
  backButton(onPress: Work): HTMLButtonElement {
    const button = create('button', { type: 'button', class: 'arcotid-link' });
    button.addEventListener('click', () => void this.tasks.runInstead(onPress));
    return this.#write(button, 'back');
  }

  #run(work: Work, button: HTMLElement | undefined): void {
    void this.tasks.run(async (task) => {
      task.isWaitingToStart = true;
      await vendorClientLoaded();
      task.isWaitingToStart = false;
      if (!task.isCancelled) await work(task);
    }, button);
  }

  #field<Control extends HTMLElement>(
    kind: string,
    label: Words,
    input: Control,
    hint?: Words,
  ): Field<Control> {
    input.id = newId();
    const box = create('div', { class: `arcotid-field arcotid-${kind}` });
    box.append(this.#write(create('label', { for: input.id }), label), input);
    if (hint) {
      const id = `${input.id}-hint`;
      box.append(this.#write(create('p', { id, class: 'arcotid-hint' }), hint));
      input.setAttribute('aria-describedby', id);
    }
    return { box, input };
  }

  /**
   * Keeps a node's text up to date. It compares with what we wrote last, and not with what the node
   * holds: the browser may have translated that, and we must not put ours back.
   */
  #write<T extends HTMLElement>(node: T, words: Words): T {
    let written: string | undefined;
    this.onRefresh(() => {
      const text = typeof words === 'string' ? this.text(words) : words();
      if (text !== written) node.textContent = written = text;
    });
    return node;
  }
}
