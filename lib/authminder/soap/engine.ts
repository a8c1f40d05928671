// Only this folder touches `soap`.
import { Client, type IOptions, WSDL } from 'soap';
import { createReader } from './read';
import type { Read, Write } from './types';
import { createWriter, httpClient } from './write';
import { OWN_WSDL } from './wsdl';

export type SoapVersion = '1.1' | '1.2';

export interface WsdlFile {
  path: string;
  xml: string;
}

export interface SoapEngine {
  /** The namespaces of the WSDL's schemas. Elements in any other are not AuthMinder's. */
  namespaces: ReadonlySet<string>;
  write: Write;
  read: Read;
}

/** Each engine parses its own WSDL: `soap` keeps a client's options on it. */
export async function loadSoap(version: SoapVersion, file?: WsdlFile): Promise<SoapEngine> {
  const options: IOptions = { httpClient, escapeXML: false, forceSoap12Headers: version === '1.2' };
  const wsdl = await parseWsdl(file ?? { path: '', xml: OWN_WSDL }, options);
  return {
    namespaces: new Set(Object.keys(wsdl.definitions.schemas)),
    write: createWriter(new Client(wsdl, undefined, options)),
    read: createReader(wsdl),
  };
}

function parseWsdl({ path, xml }: WsdlFile, options: IOptions): Promise<WSDL> {
  return new Promise((resolve, reject) => {
    const wsdl = new WSDL(xml, path, options);
    wsdl.onReady((error?: Error | null) => {
      if (error) reject(new TypeError(`"wsdl" could not be loaded: ${error.message}`));
      else resolve(wsdl);
    });
  });
}
