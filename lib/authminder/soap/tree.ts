import { AuthMinderError, badResponse } from '../errors';

const XSI = 'http://www.w3.org/2001/XMLSchema-instance';
const MAX_DEPTH = 64;
/** XML's five. The parser would also expand HTML's, and whatever an object inherits. */
const ENTITIES = { __proto__: null, amp: '&', lt: '<', gt: '>', quot: '"', apos: "'" };

export interface XmlElement {
  /** Without its prefix. */
  name: string;
  namespace: string;
  /** All character data, CDATA included, exactly as sent. */
  text: string;
  nil: boolean;
  children: XmlElement[];
}

interface Tag {
  name: string;
  attributes: Record<string, string>;
}

/** The part of `soap`'s SAX parser that we use. */
export interface SaxParser {
  ENTITIES: object;
  onopentag: (tag: Tag) => void;
  onclosetag: () => void;
  ontext: (text: string) => void;
  oncdata: (text: string) => void;
  ondoctype: () => void;
  onerror: () => void;
  write(xml: string): { close(): void };
}

/** The namespaces in force, by prefix. The default one is under `''`. */
interface Scope {
  declared: Map<string, string>;
  outer?: Scope;
}

/** Turns a document into a tree of elements with resolved namespaces. */
export function readTree(parser: SaxParser, xml: string): XmlElement {
  const document = newElement('', '');
  const ancestors: { element: XmlElement; scope?: Scope }[] = [];
  let current: (typeof ancestors)[number] = { element: document };

  parser.ENTITIES = ENTITIES;
  parser.onopentag = (tag) => {
    if (ancestors.push(current) > MAX_DEPTH) {
      throw badResponse(`is nested over ${MAX_DEPTH} elements deep`);
    }
    const scope = scopeOf(tag, current.scope);
    const element = elementOf(tag, scope);
    current.element.children.push(element);
    current = { element, scope };
  };
  parser.onclosetag = () => (current = ancestors.pop() ?? current);
  parser.ontext = parser.oncdata = (text) => (current.element.text += text);
  parser.ondoctype = () => {
    throw badResponse('has a DOCTYPE, which SOAP forbids');
  };
  parser.onerror = () => {
    throw malformed();
  };

  try {
    parser.write(xml).close();
  } catch (error) {
    throw error instanceof AuthMinderError ? error : malformed();
  }
  const [root, another] = document.children;
  if (!root || another) throw malformed();
  return root;
}

function newElement(name: string, namespace: string): XmlElement {
  return { name, namespace, text: '', nil: false, children: [] };
}

function elementOf({ name, attributes }: Tag, scope: Scope | undefined): XmlElement {
  const element = newElement(name.slice(name.indexOf(':') + 1), namespaceOf(name, scope));
  for (const attribute in attributes) {
    if (attribute.endsWith(':nil') && namespaceOf(attribute, scope) === XSI) {
      element.nil = /^\s*(true|1)\s*$/.test(attributes[attribute] as string);
    }
  }
  return element;
}

function scopeOf({ attributes }: Tag, outer: Scope | undefined): Scope | undefined {
  let declared: Scope['declared'] | undefined;
  for (const name in attributes) {
    if (name !== 'xmlns' && !name.startsWith('xmlns:')) continue;
    (declared ??= new Map()).set(name.slice('xmlns:'.length), attributes[name]);
  }
  return declared ? { declared, outer } : outer;
}

function namespaceOf(name: string, scope: Scope | undefined): string {
  const prefix = name.slice(0, Math.max(0, name.indexOf(':')));
  return scope ? (scope.declared.get(prefix) ?? namespaceOf(name, scope.outer)) : '';
}

/** The parser's own message is dropped, because it quotes the reply. */
export function malformed(): AuthMinderError {
  return badResponse('is not well-formed XML, or is cut off');
}
