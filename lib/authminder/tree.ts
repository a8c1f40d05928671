import { AuthMinderError, badResponse } from './errors';
import { isXmlText } from './xml';

const XSI = 'http://www.w3.org/2001/XMLSchema-instance';
const MAX_DEPTH = 64;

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

/** The part of `soap`'s SAX stream that we use. */
export interface SaxStream {
  on(event: 'opentag', listener: (tag: Tag) => void): void;
  on(event: 'text' | 'cdata', listener: (text: string) => void): void;
  on(event: 'closetag' | 'doctype' | 'error', listener: () => void): void;
  end(xml: string): void;
}

interface OpenElement {
  element: XmlElement;
  attributes: Record<string, string>;
}

/** Turns SAX events into a tree of elements with resolved namespaces. */
export function readTree(stream: SaxStream, xml: string): XmlElement {
  const roots: XmlElement[] = [];
  const open: OpenElement[] = [];
  const addText = (text: string): void => {
    const current = open.at(-1);
    if (current) current.element.text += text;
  };

  stream.on('opentag', (tag) => {
    if (open.length === MAX_DEPTH) throw badResponse(`is nested over ${MAX_DEPTH} elements deep`);
    const siblings = open.at(-1)?.element.children ?? roots;
    siblings.push(openElement(tag, open));
  });
  stream.on('closetag', () => open.pop());
  stream.on('text', addText);
  stream.on('cdata', addText);
  stream.on('doctype', () => {
    throw badResponse('has a DOCTYPE, which SOAP forbids');
  });
  stream.on('error', () => {
    throw malformed();
  });

  if (!isXmlText(xml)) throw malformed();
  try {
    // XML reads every line ending as a line feed; this parser leaves that to its caller.
    stream.end(xml.replace(/\r\n?/g, '\n'));
  } catch (error) {
    throw error instanceof AuthMinderError ? error : malformed();
  }
  const [root, another] = roots;
  if (!root || another) throw malformed();
  return root;
}

function openElement({ name, attributes }: Tag, open: OpenElement[]): XmlElement {
  const element: XmlElement = {
    name: localName(name),
    namespace: '',
    text: '',
    nil: false,
    children: [],
  };
  open.push({ element, attributes });
  element.namespace = namespaceOf(name, open);
  for (const attribute in attributes) {
    if (attribute.endsWith(':nil') && namespaceOf(attribute, open) === XSI) {
      element.nil = /^\s*(true|1)\s*$/.test(attributes[attribute] as string);
    }
  }
  return element;
}

function localName(name: string): string {
  return name.slice(name.indexOf(':') + 1);
}

function namespaceOf(name: string, open: OpenElement[]): string {
  const colon = name.indexOf(':');
  const declaration = colon < 0 ? 'xmlns' : `xmlns:${name.slice(0, colon)}`;
  const declarer = open.findLast(({ attributes }) => declaration in attributes);
  return declarer?.attributes[declaration] ?? '';
}

/** The parser's own message is dropped, because it quotes the reply. */
function malformed(): AuthMinderError {
  return badResponse('is not well-formed XML, or is cut off');
}
