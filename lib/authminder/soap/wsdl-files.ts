import { dirname, resolve } from 'node:path';
import { readTextFile } from '../../common/files';

/** A WSDL or a schema. */
export function readWsdlFile(path: string): string {
  return readTextFile(path, (problem) => unusable(path, problem).message);
}

/**
 * Reads the schemas that a WSDL imports, for `soap`'s `overrideImportLocation`. That hook may return a
 * document's text in place of its address. `soap` then names the importer by that text, so we keep
 * the path of each text.
 */
export function importReader(): (guess: string, importer: string, location: string) => string {
  const paths = new Map<string, string>();
  return (_guess, importer, location) => {
    const from = paths.get(importer) ?? importer;
    if (/^https?:/i.test(location)) throw unusable(from, 'imports from a URL. Only files are read');
    const path = resolve(dirname(from), location);
    // `soap` takes a string for a document, and not for an address, if it starts with this declaration.
    const xml = `<?xml version="1.0"?>${readWsdlFile(path).replace(/^\s*<\?xml\s[^>]*>/, '')}`;
    paths.set(xml, path);
    return xml;
  };
}

function unusable(path: string, problem: string): TypeError {
  return new TypeError(`"wsdl" needs ${path}, which ${problem}.`);
}
