// Builds the forms, in the light DOM. Every text goes in as text, never as markup.
import type { TextName } from './texts';

/** The name of one of the words, or a function that gives a text. Both are asked at each `refresh`. */
export type Words = TextName | (() => string);

/** What a button or a form does. It runs by itself, and what it throws is shown. */
export type Task = () => unknown;

export interface Field {
  box: HTMLElement;
  input: HTMLInputElement;
}

/** Also for a password, which a spell checker could send away once it is shown. */
const AS_TYPED = { required: '', spellcheck: 'false', autocapitalize: 'none', autocorrect: 'off' };

let lastId = 0;

function create<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  attributes: Record<string, string> = {},
  ...children: Node[]
): HTMLElementTagNameMap[Tag] {
  const node = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children);
  return node;
}

const newId = (): string => `arcotid-${++lastId}`;

export class View {
  // Live regions stay in the page while empty, or their next text would not be announced.
  readonly #alert = create('p', { id: newId(), class: 'arcotid-problem', role: 'alert' });
  readonly #status = create('p', { class: 'arcotid-status', role: 'status' });
  readonly #heading = create('h2', { id: newId() });
  #form = create('form');
  #isProgress = false;
  /** What keeps the current form's words and buttons up to date, and the same for the next form. */
  #updates: Task[] = [];
  #building: Task[] = [];

  constructor(
    host: HTMLElement,
    private readonly text: (name: TextName) => string,
    private readonly run: (task: Task) => void,
  ) {
    host.replaceChildren(this.#heading, this.#alert, this.#form, this.#status);
    // The second click of a double click could hit the next step, or repeat a quick refusal.
    host.addEventListener(
      'click',
      (event) => {
        if (event.detail < 2 || !(event.target as Element).matches('form > button')) return;
        event.preventDefault();
        event.stopPropagation();
      },
      true,
    );
  }

  /** Replaces the form by one with these parts, which were made since the last call. */
  show(title: TextName, parts: (Node | Field | false | undefined)[], submit: Task): void {
    const nodes = parts.flatMap((part) => (!part ? [] : 'box' in part ? part.box : part));
    const form = create('form', { method: 'post', 'aria-labelledby': this.#heading.id }, ...nodes);
    form.addEventListener('submit', (event) => {
      event.preventDefault();
      // Hidden again, which is also how a password manager knows it.
      for (const input of Array.from(form.querySelectorAll('input'))) {
        if (input.autocomplete.endsWith('password')) input.type = 'password';
      }
      this.run(submit);
    });
    this.#say(this.#heading, title);
    this.#form.replaceWith(form);
    this.#form = form;
    [this.#updates, this.#building] = [this.#building, []];
    this.refresh();
  }

  refresh(): void {
    for (const update of this.#updates) update();
  }

  /** Has `update` run at each `refresh` of the form that is being built. */
  keep(update: Task): void {
    this.#building.push(update);
  }

  /** `isProgress` is for a text that ends with the task. */
  announce(text: string, isProgress = false): void {
    this.#status.textContent = text;
    this.#isProgress = isProgress;
  }

  /** After a task. */
  settle(): void {
    if (this.#isProgress) this.announce('');
    this.refresh();
  }

  get hasProblem(): boolean {
    return this.#alert.hasChildNodes();
  }

  /** Shows a problem, or with `''` clears it. The focus goes to the field that can mend it. */
  complain(text: string, field?: Field): void {
    this.#alert.textContent = text;
    for (const input of Array.from(this.#form.querySelectorAll('input'))) {
      if (input === field?.input) input.setAttribute('aria-invalid', 'true');
      else input.removeAttribute('aria-invalid');
    }
    field?.input.focus();
    field?.input.select();
    if (text) this.#alert.scrollIntoView({ block: 'nearest' });
  }

  lead(words: Words): HTMLElement {
    return this.#say(create('p', { class: 'arcotid-lead' }), words);
  }

  /** No field has a name, so no form can ever post a secret by itself. */
  field(label: Words, attributes: Record<string, string>, hint?: Words): Field {
    const id = newId();
    const text: object = attributes.type ? {} : { ...AS_TYPED, pattern: '.*\\S.*' };
    const input = create('input', { id, ...text, ...attributes });
    const box = create('div', { class: `arcotid-field arcotid-${attributes.type ?? 'text'}` });
    box.append(this.#say(create('label', { for: id }), label), input);
    if (hint) {
      box.append(this.#say(create('p', { id: `${id}-hint`, class: 'arcotid-hint' }), hint));
      input.setAttribute('aria-describedby', `${id}-hint`);
    }
    return { box, input };
  }

  passwordField(label: TextName, autocomplete: string): Field {
    const field = this.field(label, { type: 'password', autocomplete, ...AS_TYPED });
    const { input } = field;
    const isShown = (): boolean => input.type === 'text';
    const toggle = create('button', { type: 'button', 'aria-controls': input.id });
    this.#say(toggle, () => this.text(isShown() ? 'hidePassword' : 'showPassword'));
    toggle.addEventListener('click', () => {
      input.type = isShown() ? 'password' : 'text';
      this.refresh();
    });
    field.box.append(toggle);
    return field;
  }

  /** So that a password manager knows whose password this step is about. */
  knownUser(userName: string): HTMLElement {
    return create('input', { hidden: '', autocomplete: 'username', value: userName });
  }

  /** Without a task, it submits the form. */
  button(words: Words, kind: 'primary' | 'secondary' | 'link', task?: Task): HTMLButtonElement {
    const button = create('button', { type: task ? 'button' : 'submit', class: `arcotid-${kind}` });
    if (task) {
      button.addEventListener('click', () => {
        if (button.getAttribute('aria-disabled') !== 'true') this.run(task);
      });
    }
    return this.#say(button, words);
  }

  #say<T extends HTMLElement>(node: T, words: Words): T {
    this.keep(() => {
      const text = typeof words === 'string' ? this.text(words) : words();
      if (node.textContent !== text) node.textContent = text;
    });
    return node;
  }
}
