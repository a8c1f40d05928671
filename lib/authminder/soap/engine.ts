// Only this folder touches `soap`.
import { Client, type IOptions, WSDL } from 'soap';
import type { ServiceShape, SoapVersion, Write } from './types';
import { createWriter, httpClient } from './write';
import { wsdlOf } from './wsdl';
import { importReader, readWsdlFile } from './wsdl-files';

export interface SoapEngine {
  /** The namespaces of the WSDL's schemas. Elements in any other are not AuthMinder's. */
  namespaces: ReadonlySet<string>;
  write: Write;
}

/**
 * From the installation's WSDL at `path`, or else from our own. Each engine parses its WSDL
 * afresh, because `soap` keeps a client's options on it.
 */
export async function loadSoap(
  service: ServiceShape,
  version: SoapVersion,
  path?: string,
): Promise<SoapEngine> {
  const options: IOptions = {
    httpClient,
    escapeXML: false,
    forceSoap12Headers: version === '1.2',
    wsdl_options: { overrideImportLocation: importReader() },
  };
  const xml = path === undefined ? wsdlOf(service) : readWsdlFile(path);
  const wsdl = await new Promise<WSDL>((resolve, reject) => {
    const loading = new WSDL(xml, path ?? '', options);
    loading.onReady((error?: Error | null) => {
      if (!error) return resolve(loading);
      const reason = error.message.replace(/^"wsdl"/, 'it');
      reject(new TypeError(`"wsdl" could not be loaded from ${path ?? ''}: ${reason}`));
    });
  });
  return {
    namespaces: new Set(Object.keys(wsdl.definitions.schemas)),
    write: createWriter(new Client(wsdl, undefined, options), path),
  };
}
