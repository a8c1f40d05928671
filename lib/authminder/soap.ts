import { Client, type IHttpClient, type IOptions, WSDL } from 'soap';

import type { SoapArguments } from './requests';
import { type SoapMessage, throughTemplates, type Write } from './templates';
import { readTree, type SaxParser, type XmlElement } from './tree';
import { OWN_WSDL } from './wsdl';

export type SoapVersion = '1.1' | '1.2';

export interface WsdlFile {
  path: string;
  xml: string;
}

/** The only module that touches `soap`. */
export interface SoapEngine {
  /** The namespaces of the WSDL's schemas. Elements in any other are not AuthMinder's. */
  namespaces: ReadonlySet<string>;
  write: Write;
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
  return {
    namespaces: new Set(Object.keys(wsdl.definitions.schemas)),
    write: throughTemplates(writer(new Client(wsdl, undefined, options))),
    read: reader(wsdl),
  };
}

function writer(client: Client): Write {
  return (operation, values, headerXml) => {
    const method = client[operation] as SoapMethod | undefined;
    if (!method) throw new TypeError(`"wsdl" has no operation ${operation}.`);

    let message: SoapMessage | undefined;
    client.clearSoapHeaders();
    if (headerXml) client.addSoapHeader(headerXml);
    method(values, () => undefined, { send: (written) => (message = written) });
    if (!message) throw new Error('This version of soap does not write its request at once.');
    return message;
  };
}

/**
 * Reads with `soap`'s SAX parser rather than its xmlToObject, which ignores namespaces, drops a
 * space beside CDATA and reads the response code "0x" as 0.
 */
function reader(wsdl: WSDL): SoapEngine['read'] {
  const newParser = (): SaxParser => {
    // The parser inside the stream, where the stream's own events would cost three times as much.
    const stream = wsdl.getSaxStream({ pipe: () => undefined }) as {
      _parser: SaxParser & { opt: object };
    };
    Object.assign(stream._parser.opt, { position: false, strictEntities: true });
    // Closing resets it, which is when those options take hold.
    stream._parser.write('').close();
    return stream._parser;
  };

  let idle: SaxParser | undefined;
  return (xml) => {
    const parser = idle ?? newParser();
    // Only a parser that finished a document is used again: after a throw its state is unknown.
    idle = undefined;
    const root = readTree(parser, xml);
    idle = parser;
    return root;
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
