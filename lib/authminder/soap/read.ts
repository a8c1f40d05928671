import type { WSDL } from 'soap';
import { isXmlText } from '../xml';
import { fill, slot, Templates } from './templates';
import { malformed, readTree, type SaxParser, type XmlElement } from './tree';
import type { Read } from './types';

/** A tag ends at the first ">" outside quotes. */
const TAG = /(<[^<>"']*(?:(?:"[^<"]*"|'[^<']*')[^<>"']*)*>)/;
/** References, CDATA, comments, a DOCTYPE and instructions other than the XML declaration. */
const MORE_THAN_TAGS_AND_TEXT = /&|<!|<\?(?!xml [^<>]*\?>)/;
const BLANK = /^[ \t\n]*$/;
const MAX_TEMPLATE_LENGTH = 16 * 1024;

/**
 * Reads with `soap`'s SAX parser rather than its xmlToObject, which ignores namespaces, drops a
 * space beside CDATA and reads the response code "0x" as 0.
 */
export function createReader(wsdl: WSDL): Read {
  const parse: Read = (xml) => readTree(newParser(wsdl), xml);
  const templates = new Templates<XmlElement>();

  return (document) => {
    if (!isXmlText(document)) throw malformed();
    // XML reads every line ending as a line feed; the parser leaves that to its caller.
    const xml = document.replace(/\r\n?/g, '\n');
    const plain = takeTextsOut(xml);
    if (!plain) return parse(xml);
    return filled(
      templates.get(plain.markup, () => parse(plain.markup)),
      plain.texts,
    );
  };
}

/** For a document of nothing but tags and literal text. Any other is parsed whole. */
function takeTextsOut(xml: string): { markup: string; texts: string[] } | undefined {
  if (xml.length > MAX_TEMPLATE_LENGTH || MORE_THAN_TAGS_AND_TEXT.test(xml)) return undefined;
  const pieces = xml.split(TAG);
  const texts: string[] = [];
  // Every second piece is what stands between two tags.
  for (let index = 0; index < pieces.length; index += 2) {
    const text = pieces[index] as string;
    if (text === '' || BLANK.test(text)) continue;
    if (text.includes('<')) return undefined;
    pieces[index] = slot(texts.push(text) - 1);
  }
  return { markup: pieces.join(''), texts };
}

function filled({ name, namespace, text, nil, children }: XmlElement, texts: string[]): XmlElement {
  return {
    name,
    namespace,
    text: fill(text, texts),
    nil,
    children: children.map((child) => filled(child, texts)),
  };
}

/** The parser inside the stream: going through the stream's events costs three times as much. */
function newParser(wsdl: WSDL): SaxParser {
  return (wsdl.getSaxStream({ pipe: () => undefined }) as { _parser: SaxParser })._parser;
}
