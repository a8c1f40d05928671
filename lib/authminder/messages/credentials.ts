import { withoutUndefined } from '../../common/objects';
import { BOOLEAN, checkOptions, oneOf, required, rule, type Rule } from '../../common/options';
import { escapeXml } from '../soap/text';
import type { SoapArguments, XmlElement } from '../soap/types';
import { withPairs } from './requests';
import { FILLED_TEXT } from './values';

/** That of AuthMinder's user-data service. The authentication service's own is not known to us. */
export const DEFAULT_HEADER_NAMESPACE = 'http://ws.arcot.com/UDSTransaction/1.0';

/** Far short of the token's day, because we do not know the code that an expired one gets. */
const TOKEN_USE = 3_600_000;

/** The calling application's, for a server that protects its web services. */
export interface Credentials {
  userID: string;
  orgName?: string | undefined;
  credential: string;
  /** Default `'header'`. */
  in?: 'header' | 'additionalInput' | undefined;
  /** Of the SOAP header's elements. */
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
export class Caller {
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

  /** From the header only: the `authToken` in a reply's body is the end user's. */
  keepToken(header: XmlElement | undefined): void {
    const value = header && findToken(header);
    if (value && value !== this.token) this.#token = { value, until: Date.now() + TOKEN_USE };
  }

  /** Unless a parallel call has already brought a newer one. */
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

/** At any depth and in any namespace, since the header's shape is unconfirmed. */
function findToken(element: XmlElement): string | undefined {
  return element.name === 'authToken'
    ? element.text.trim()
    : element.children.map(findToken).find(Boolean);
}
