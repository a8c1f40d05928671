import { withoutUndefined } from '../../common/objects';
import {
  BOOLEAN,
  check,
  checkOptions,
  oneOf,
  orFunction,
  required,
  rule,
  type Rule,
} from '../../common/options';
import { escapeXml } from '../soap/text';
import type { SoapArguments, XmlElement } from '../soap/types';
import { withPairs } from './requests';
import { FILLED_TEXT } from './values';

/**
 * The header's namespace in AuthMinder's user-data service. We do not know which one the authentication
 * and issuance services use.
 */
export const DEFAULT_HEADER_NAMESPACE = 'http://ws.arcot.com/UDSTransaction/1.0';

/** A token is good for a day. We stop after an hour, not knowing the code that an expired one gets. */
const TOKEN_LIFETIME = 3_600_000;

/** More than one, since the token may have been earned by a password that has been rotated since. */
const CREDENTIALS_TO_HIDE = 4;

/** The calling application's own account, for a server that protects its web services. */
export interface Credentials {
  userID: string;
  orgName?: string | undefined;
  /** A function is asked whenever the password is to be sent, so that it can be rotated. */
  credential: string | (() => string | Promise<string>);
  /** Default `'header'`. */
  in?: 'header' | 'additionalInput' | undefined;
  /** The XML namespace of the SOAP header's elements. */
  namespace?: string | undefined;
  /** At most one of these three states a scope. */
  targetorg?: string | readonly string[] | undefined;
  targetAllOrgs?: boolean | undefined;
  globalEntity?: boolean | undefined;
}

const RULES: Record<keyof Credentials, Rule> = {
  userID: required(FILLED_TEXT),
  orgName: FILLED_TEXT,
  credential: required(orFunction(FILLED_TEXT, 'a function that gives one')),
  in: oneOf('header', 'additionalInput'),
  namespace: FILLED_TEXT,
  targetorg: rule('a name or an array of names', (value) =>
    [value].flat().every((name) => FILLED_TEXT.test(name)),
  ),
  targetAllOrgs: BOOLEAN,
  globalEntity: BOOLEAN,
};

/** What one request carries to show that it is the application's. */
export type ApplicationProof = { authToken: string } | { credential: string };

type Entry = [name: string, value: string];

/** Authenticates the application: by its token while it has one, otherwise by its credentials. */
export class ApplicationAuth {
  readonly #credentials: Credentials;
  readonly #scope: Entry[];
  #token?: { value: string; until: number };
  /** The passwords that were sent last, newest first. A fault can quote one in a later call. */
  #recentCredentials: string[] = [];

  constructor(credentials: Credentials) {
    checkOptions(credentials, RULES, 'credentials');
    this.#credentials = { ...credentials };
    this.#scope = scopeOf(credentials);
  }

  get token(): string | undefined {
    return this.#token && this.#token.until > Date.now() ? this.#token.value : undefined;
  }

  async currentCredential(): Promise<string> {
    const { credential } = this.#credentials;
    const current = typeof credential === 'function' ? await credential() : credential;
    check('credentials.credential()', current, required(FILLED_TEXT));
    const recent = new Set([current, ...this.#recentCredentials]);
    this.#recentCredentials = [...recent].slice(0, CREDENTIALS_TO_HIDE);
    return current;
  }

  /** Puts the proof on a request. A password goes together with the account's name. */
  attach(
    values: SoapArguments,
    proof: ApplicationProof,
  ): { values: SoapArguments; headerXml?: string } {
    const { userID, orgName, namespace = DEFAULT_HEADER_NAMESPACE } = this.#credentials;
    const account = 'credential' in proof ? withoutUndefined({ userID, orgName }) : {};
    const entries = [...Object.entries({ ...account, ...proof }), ...this.#scope];
    if (this.#credentials.in === 'additionalInput') return { values: withPairs(values, entries) };

    const xmlns = `xmlns:h="${escapeXml(namespace)}"`;
    const elements = entries.map(
      ([name, value]) => `<h:${name} ${xmlns}>${escapeXml(value)}</h:${name}>`,
    );
    return { values, headerXml: elements.join('') };
  }

  secrets(proof: ApplicationProof): string[] {
    return [...this.#recentCredentials, ...Object.values(proof)];
  }

  /** Takes the application's token from the reply's header only: the `authToken` in a reply's body is the end user's. */
  keepToken(header: XmlElement | undefined): void {
    const value = header && findToken(header);
    if (value && value !== this.token) this.#token = { value, until: Date.now() + TOKEN_LIFETIME };
  }

  /** Forgets that token. A newer one, which a parallel call may have brought, is kept. */
  dropToken(token: string): void {
    if (this.#token?.value === token) this.#token = undefined;
  }
}

function scopeOf({ targetorg = [], targetAllOrgs, globalEntity }: Credentials): Entry[] {
  const scope = [targetorg].flat().map((name): Entry => ['targetorg', name]);
  if (targetAllOrgs) scope.push(['targetAllOrgs', 'TRUE']);
  if (globalEntity) scope.push(['globalEntity', 'TRUE']);
  if (new Set(scope.map(([name]) => name)).size > 1) {
    throw new TypeError(
      '"credentials" may have only one of targetorg, targetAllOrgs and globalEntity.',
    );
  }
  return scope;
}

/** Looks at any depth and in any namespace, since the header's shape is unconfirmed. */
function findToken(element: XmlElement): string | undefined {
  return element.name === 'authToken'
    ? element.text.trim()
    : element.children.map(findToken).find(Boolean);
}
