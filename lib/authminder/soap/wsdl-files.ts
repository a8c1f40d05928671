import { dirname, resolve } from 'node:path';
import { readNamedFile } from '../../common/files';
import { decodeBody } from './decode';

export function readWsdlBytes(path: string): Buffer {
  return readNamedFile(path, (code) => unusable(path, `cannot be read (${code})`).message);
}

/** A WSDL or a schema, in whichever encoding it declares. `soap` would take it for UTF-8. */
export function readWsdlFile(path: string): string {
  const bytes = readWsdlBytes(path);
  try {
    return decodeBody(bytes, '');
  } catch {
    // A stray byte in a comment is no reason to refuse the file.
    return bytes.toString();
  }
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
