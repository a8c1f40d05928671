// Defines the tags. On a server, importing this does nothing.
import type { Owner } from '../browser';
import type { ElementSettings } from './base/controller';
import { defineTag } from './base/define';
import { CONFIRM } from './confirm';
import { ENROL } from './enrol';
import { LOGIN } from './login/login';
import { PASSWORD } from './password';

export { defaultTexts, type TextName, textFor, type Texts } from './texts';

/** The properties of every tag. All but `headers` and `fetch` have an attribute, such as `csrf-token`. */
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
  codeInputmode?: 'numeric' | 'text' | undefined;
}

export interface ArcotIDEnrolProperties extends ArcotIDProperties {
  url?: string | undefined;
  userName?: string | undefined;
  loginUrl?: string | undefined;
}

export type ArcotIDPasswordProperties = ArcotIDEnrolProperties;

export interface ArcotIDConfirmProperties extends ArcotIDProperties {
  url?: string | undefined;
  userName?: string | undefined;
}

export interface ArcotIDLoginElement extends HTMLElement, ArcotIDLoginProperties {}
export interface ArcotIDEnrolElement extends HTMLElement, ArcotIDEnrolProperties {}
export interface ArcotIDPasswordElement extends HTMLElement, ArcotIDPasswordProperties {}
export interface ArcotIDConfirmElement extends HTMLElement, ArcotIDConfirmProperties {}

declare global {
  interface HTMLElementTagNameMap {
    'arcotid-login': ArcotIDLoginElement;
    'arcotid-enrol': ArcotIDEnrolElement;
    'arcotid-password': ArcotIDPasswordElement;
    'arcotid-confirm': ArcotIDConfirmElement;
  }
  interface GlobalEventHandlersEventMap {
    'arcotid-login': CustomEvent<unknown>;
    'arcotid-enrol': CustomEvent<Owner>;
    'arcotid-password': CustomEvent<Owner>;
    'arcotid-confirm': CustomEvent<unknown>;
  }
}

for (const definition of [LOGIN, ENROL, PASSWORD, CONFIRM]) defineTag(definition);
