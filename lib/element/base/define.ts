// What makes a tag an element: its attributes, its properties and its life cycle.
import { Controller, type ElementSettings } from './controller';
import type { Texts } from '../texts';

/** The attributes that every tag has. */
const COMMON_ATTRIBUTES = ['org-name', 'csrf-token', 'next', 'credentials', 'challenge-url'];
/** These name the action and its user, so a change to one of them restarts the element. */
const ACTION_ATTRIBUTES = ['url', 'user-name'];

export interface TagDefinition {
  tag: string;
  /** Its own attributes that hold a text. */
  attributes: string[];
  /** Its boolean attributes. */
  flags?: string[];
  /** Shows the first step. */
  start(controller: Controller): void;
}

/** Does nothing on a server, or if the tag is already defined. */
export function defineTag(definition: TagDefinition): void {
  if (typeof customElements === 'undefined' || customElements.get(definition.tag)) return;
  const { flags = [] } = definition;
  const attributes = [...COMMON_ATTRIBUTES, ...definition.attributes, ...flags];

  class ArcotIDElement extends HTMLElement implements ElementSettings {
    static observedAttributes = [...attributes, 'texts'];

    // A page may have set these two before the tag was defined.
    headers: ElementSettings['headers'] = (this as ElementSettings).headers;
    fetch: ElementSettings['fetch'] = (this as ElementSettings).fetch;
    #texts?: Texts;
    #controller?: Controller;
    /** The latest value of each of the action's attributes that has had one. */
    readonly #action = new Map<string, string>();

    constructor() {
      super();
      // A property that was set before the tag was defined hides our setter. So we set it again.
      for (const name of [...attributes.flatMap(propertyNamesOf), 'texts']) {
        if (!Object.hasOwn(this, name)) continue;
        const value: unknown = Reflect.get(this, name);
        Reflect.deleteProperty(this, name);
        Reflect.set(this, name, value);
      }
    }

    get texts(): Texts | undefined {
      return this.#texts ?? parseTexts(this.getAttribute('texts'));
    }

    set texts(texts: Texts | string | undefined) {
      this.#texts = typeof texts === 'string' ? parseTexts(texts) : texts;
      this.#controller?.view.refresh();
    }

    connectedCallback(): void {
      if (this.#controller) return;
      this.#controller = new Controller(this);
      definition.start(this.#controller);
    }

    disconnectedCallback(): void {
      // An element that is only being moved is back in the page by then.
      queueMicrotask(() => {
        if (!this.isConnected) this.#controller?.stop();
      });
    }

    attributeChangedCallback(name: string, _old: unknown, value: string | null): void {
      const earlier = this.#action.get(name);
      if (value && ACTION_ATTRIBUTES.includes(name)) this.#action.set(name, value);
      if (earlier && value && value !== earlier) this.#startAfresh();
      else this.#controller?.view.refresh();
    }

    /** Nothing that was typed, shown or begun for the earlier action carries over. */
    #startAfresh(): void {
      this.#controller?.stop();
      this.#controller?.view.detach();
      this.#controller = undefined;
      if (this.isConnected) this.connectedCallback();
    }
  }

  for (const attribute of attributes) {
    const accessor = flags.includes(attribute) ? flagAccessor(attribute) : textAccessor(attribute);
    for (const name of propertyNamesOf(attribute)) {
      Object.defineProperty(ArcotIDElement.prototype, name, { ...accessor, configurable: true });
    }
  }
  customElements.define(definition.tag, ArcotIDElement);
}

/** `csrfToken`, and also `csrf-token` itself, which is the property that Angular's `[csrf-token]` sets. */
function propertyNamesOf(attribute: string): string[] {
  return [attribute.replace(/-(.)/g, (_, letter: string) => letter.toUpperCase()), attribute];
}

function textAccessor(attribute: string): PropertyDescriptor & ThisType<HTMLElement> {
  return {
    get() {
      return this.getAttribute(attribute) ?? undefined;
    },
    set(value: string | null | undefined) {
      if (value === undefined || value === null) this.removeAttribute(attribute);
      else this.setAttribute(attribute, value);
    },
  };
}

/** A template that does not know the tag writes `codes="false"` for a flag that is off. */
function flagAccessor(attribute: string): PropertyDescriptor & ThisType<HTMLElement> {
  return {
    get() {
      return (this.getAttribute(attribute) ?? 'false') !== 'false';
    },
    set(value: unknown) {
      const isOn = value === '' || (Boolean(value) && value !== 'false');
      if (isOn) this.setAttribute(attribute, '');
      else this.removeAttribute(attribute);
    },
  };
}

/** A form in English is better than none, so bad JSON is reported, and then ignored. */
function parseTexts(json: string | null): Texts | undefined {
  try {
    return json ? (JSON.parse(json) as Texts) : undefined;
  } catch {
    console.error('The "texts" of an ArcotID element must be an object, or the JSON of one.');
    return undefined;
  }
}
