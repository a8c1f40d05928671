/** What XML 1.0 cannot carry even when escaped: most controls, lone surrogates, U+FFFE, U+FFFF. */
const NOT_XML = /[^\t\n\r\x20-\ud7ff\ue000-\ufffd\u{10000}-\u{10ffff}]/u;

const ESCAPES: Record<string, string> = {
  '&': '&amp;',
  '<': '&lt;',
  '>': '&gt;',
  '"': '&quot;',
  // A parser would turn these into line feeds or spaces.
  '\r': '&#13;',
  '\n': '&#10;',
  '\t': '&#9;',
};

export function isXmlText(value: unknown): value is string {
  return typeof value === 'string' && !NOT_XML.test(value);
}

/** In place of `soap`'s own escaping, which lets a value that looks like CDATA through as markup. */
export function escapeXml(text: string): string {
  return text.replace(/[&<>"\r\n\t]/g, (character) => ESCAPES[character] as string);
}
