/** What XML 1.0 cannot carry even when escaped. */
// eslint-disable-next-line no-control-regex -- finding them is the point
const NOT_XML = /[\0-\x08\v\f\x0e-\x1f\ufffe\uffff]/;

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
  return typeof value === 'string' && !NOT_XML.test(value) && value.isWellFormed();
}

/** In place of `soap`'s own escaping, which lets a value that looks like CDATA through as markup. */
export function escapeXml(text: string): string {
  return text.replace(/[&<>"\r\n\t]/g, (character) => ESCAPES[character] as string);
}
