// Defines the tags. On a server, importing this does nothing.
import type { ElementSettings } from './base/controller';
import { defineTag } from './base/define';
import { LOGIN } from './login/login';

export { defaultTexts, type TextName, textFor, type Texts } from './texts';

/** The properties of every tag. Each is also an attribute, such as `csrf-token` for `csrfToken`. */
export interface ArcotIDProperties extends Pick<ElementSettings, 'headers' | 'fetch' | 'texts'> {
  orgName?: string | undefined;
  csrfToken?: string | undefined;
  next?: string | undefined;
  credentials?: RequestCredentials | undefined;
  challengeUrl?: string | undefined;
}

export interface ArcotIDLoginProperties extends ArcotIDProperties {
  loginUrl?: string | undefined;
  roamingUrl?: string | undefined;
  recoveryUrl?: string | undefined;
  recoveryProofs?: string | undefined;
  codes?: boolean | undefined;
}

export interface ArcotIDLoginElement extends HTMLElement, ArcotIDLoginProperties {}

declare global {
  interface HTMLElementTagNameMap {
    'arcotid-login': ArcotIDLoginElement;
  }
  interface GlobalEventHandlersEventMap {
    'arcotid-login': CustomEvent<unknown>;
  }
}

defineTag(LOGIN);
