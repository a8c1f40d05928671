// Defines <arcotid-login>. On a server, importing this does nothing.
import { Desk, type Host } from './desk';
import { Journey } from './journey';
import type { Texts } from './texts';

export { defaultTexts, type TextName, textFor, type Texts } from './texts';

/** `headers` and `fetch` are as for `login`. `texts` replaces any of the words. */
export type ArcotIDLoginElement = Host;

declare global {
  interface HTMLElementTagNameMap {
    'arcotid-login': ArcotIDLoginElement;
  }
  interface GlobalEventHandlersEventMap {
    'arcotid-login': CustomEvent<unknown>;
  }
}

if (typeof customElements !== 'undefined' && !customElements.get('arcotid-login')) {
  customElements.define(
    'arcotid-login',
    class extends HTMLElement implements Host {
      static observedAttributes = ['recovery-url'];

      // A page may have set these before the element was defined. React looks for them on it.
      headers: Host['headers'] = (this as Host).headers;
      fetch: Host['fetch'] = (this as Host).fetch;
      #texts?: Texts;
      #desk?: Desk;

      constructor() {
        super();
        this.#texts = Object.getOwnPropertyDescriptor(this, 'texts')?.value as Texts | undefined;
        Reflect.deleteProperty(this, 'texts');
      }

      get texts(): Texts | undefined {
        return this.#texts;
      }

      set texts(texts: Texts | undefined) {
        this.#texts = texts;
        this.#desk?.view.refresh();
      }

      connectedCallback(): void {
        if (this.#desk) return;
        this.#desk = new Desk(this);
        const [first] = new Journey(this.#desk).showLogin();
        if (document.activeElement === document.body) first.focus({ preventScroll: true });
      }

      attributeChangedCallback(): void {
        this.#desk?.view.refresh();
      }
    },
  );
}
