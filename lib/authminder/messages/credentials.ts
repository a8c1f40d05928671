import { withoutUndefined } from '../../common/objects';
import { BOOLEAN, checkOptions, oneOf, required, rule, type Rule } from '../../common/options';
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

/** The calling application's own account, for a server that protects its web services. */
export interface Credentials {
  userID: string;
  orgName?: string | undefined;
  credential: string;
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
  credential: required(FILLED_TEXT),
  in: oneOf('header', 'additionalInput'),
  namespace: FILLED_TEXT,
  targetorg: rule('a name or an array of names', (value) =>
    [value].flat().every((name) => FILLED_TEXT.test(name)),
  ),
  targetAllOrgs: BOOLEAN,
  globalEntity: BOOLEAN,
};

type Entry = [name: string, value: string];

/** Authenticates the application: by its token while it has one, otherwise by its credentials. */
export class ApplicationAuth {
  readonly #credentials: Credentials;
  readonly #scope: Entry[];
  #token?: { value: string; until: number };

  constructor(credentials: Credentials) {
    checkOptions(credentials, RULES, 'credentials');
    this.#credentials = { ...credentials };
    this.#scope = scopeOf(credentials);
  }

  get token(): string | undefined {
    return this.#token && this.#token.until > Date.now() ? this.#token.value : undefined;
  }

  /** Puts the token on a request, or without one the credentials. */
  attach(values: SoapArguments, token?: string): { values: SoapArguments; headerXml?: string } {
    const { userID, orgName, credential, namespace = DEFAULT_HEADER_NAMESPACE } = this.#credentials;
    const proof = token ? { authToken: token } : withoutUndefined({ userID, orgName, credential });
    const entries = [...(Object.entries(proof) as Entry[]), ...this.#scope];
    if (this.#credentials.in === 'additionalInput') return { values: withPairs(values, entries) };

    const xmlns = `xmlns:h="${escapeXml(namespace)}"`;
    const elements = entries.map(
      ([name, value]) => `<h:${name} ${xmlns}>${escapeXml(value)}</h:${name}>`,
    );
    return { values, headerXml: elements.join('') };
  }

  secrets(token: string | undefined): string[] {
    return [this.#credentials.credential, token ?? ''];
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
