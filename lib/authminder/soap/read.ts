import { SaxesParser, type SaxesTagNS } from 'saxes';
import { type AuthMinderError, badResponse } from '../errors';
import type { XmlElement } from './types';

const XSI = 'http://www.w3.org/2001/XMLSchema-instance';
const MAX_DEPTH = 64;

/**
 * The one way in which XML is read. Not by `soap`, which ignores namespaces, drops a space beside
 * CDATA and reads the response code "0x" as 0.
 */
export function readXml(xml: string): XmlElement {
  // Only XML 1.0: 1.1 would let control characters into a name.
  const parser = new SaxesParser({
    xmlns: true,
    position: false,
    defaultXMLVersion: '1.0',
    forceXMLVersion: true,
  });
  const document: XmlElement = { name: '', namespace: '', text: '', nil: false, children: [] };
  const ancestors: XmlElement[] = [];
  let current = document;

  parser.on('opentag', (tag) => {
    if (ancestors.push(current) > MAX_DEPTH) {
      throw badResponse(`is nested over ${MAX_DEPTH} elements deep`);
    }
    const element = {
      name: tag.local,
      namespace: tag.uri,
      text: '',
      nil: isNil(tag),
      children: [],
    };
    current.children.push(element);
    current = element;
  });
  parser.on('closetag', () => (current = ancestors.pop() ?? document));
  parser.on('text', (text) => (current.text += text));
  parser.on('cdata', (text) => (current.text += text));
  parser.on('doctype', () => {
    throw badResponse('has a DOCTYPE, which SOAP forbids');
  });
  parser.on('error', () => {
    throw malformed();
  });

  // The parser insists on exactly one root.
  parser.write(xml).close();
  return document.children[0] as XmlElement;
}

function isNil({ attributes }: SaxesTagNS): boolean {
  for (const name in attributes) {
    const { local, uri, value } = attributes[name] as SaxesTagNS['attributes'][string];
    if (local === 'nil' && uri === XSI) return /^\s*(true|1)\s*$/.test(value);
  }
  return false;
}

/** The parser's own message is dropped, because it quotes the reply. */
function malformed(): AuthMinderError {
  return badResponse('is not well-formed XML, or is cut off');
}
