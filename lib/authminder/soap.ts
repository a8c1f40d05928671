import { Client, type IHttpClient, type IOptions, WSDL } from 'soap';
import type { Operation } from './operations';
import type { SoapArguments } from './requests';
import { readTree, type SaxStream, type XmlElement } from './tree';
import { OWN_WSDL } from './wsdl';

export type SoapVersion = '1.1' | '1.2';

export interface WsdlFile {
  path: string;
  xml: string;
}

export interface SoapMessage {
  headers: Record<string, string>;
  xml: string;
}

/** The only module that touches `soap`. */
export interface SoapEngine {
  /** The namespaces of the WSDL's schemas. Elements in any other are not AuthMinder's. */
  namespaces: ReadonlySet<string>;
  write(operation: Operation, values: SoapArguments, headerXml?: string): SoapMessage;
  read(xml: string): XmlElement;
}

type Send = (message: SoapMessage) => void;
type SoapMethod = (values: SoapArguments, callback: () => void, options: { send: Send }) => void;

/**
 * Stands where `soap`'s HTTP layer would, and hands each message to its caller instead, so that
 * fail-over can decide where it goes and how often.
 */
const httpClient = {
  request(
    _url: string,
    xml: string,
    callback: (error: Error) => void,
    headers: Record<string, string>,
    options?: { send?: Send },
  ): void {
    if (options?.send) options.send({ headers, xml });
    else callback(new Error('it imports from a URL, and only files are read'));
  },
} as unknown as IHttpClient;

/** Each engine parses its own WSDL: `soap` keeps a client's options on it. */
export async function loadSoap(version: SoapVersion, file?: WsdlFile): Promise<SoapEngine> {
  const options: IOptions = { httpClient, escapeXML: false, forceSoap12Headers: version === '1.2' };
  const wsdl = await parseWsdl(file ?? { path: '', xml: OWN_WSDL }, options);
  const client = new Client(wsdl, undefined, options);

  return {
    namespaces: new Set(Object.keys(wsdl.definitions.schemas)),

    write(operation, values, headerXml) {
      const method = client[operation] as SoapMethod | undefined;
      if (!method) throw new TypeError(`"wsdl" has no operation ${operation}.`);

      let message: SoapMessage | undefined;
      if (headerXml) client.addSoapHeader(headerXml);
      try {
        method(values, () => undefined, { send: (written) => (message = written) });
      } finally {
        // `soap` would keep these secrets until the next call.
        client.clearSoapHeaders();
        client.lastRequest = client.lastMessage = undefined;
      }
      if (!message) throw new Error('This version of soap does not write its request at once.');
      return message;
    },

    // The SAX stream rather than xmlToObject, which ignores namespaces, drops a space beside CDATA
    // and reads the response code "0x" as 0.
    read: (xml) => readTree(wsdl.getSaxStream({ pipe: () => undefined }) as SaxStream, xml),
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
