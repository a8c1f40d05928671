import type { Client, IHttpClient } from 'soap';
import type { SoapArguments } from '../requests';
import { fill, slot, Templates } from './templates';
import type { SoapMessage, Write } from './types';

type Send = (message: SoapMessage) => void;
type SoapMethod = (values: SoapArguments, callback: () => void, options: { send: Send }) => void;

/**
 * Stands where `soap`'s HTTP layer would, and hands each message to its caller instead, so that
 * fail-over can decide where it goes and how often.
 */
export const httpClient = {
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

/** `soap` only ever sees slots, which matters because it keeps its last request. */
export function createWriter(client: Client): Write {
  const templates = new Templates<SoapMessage>();

  return (operation, values, headerXml) => {
    const texts = headerXml ? [headerXml] : [];
    const shape = `${operation} ${texts.length} ${shapeOf(values, texts)}`;
    const { headers, xml } = templates.get(shape, () => {
      let count = 0;
      const nextSlot = (): string => slot(count++);
      const header = headerXml && nextSlot();
      return writeWithSoap(client, operation, withSlots(values, nextSlot), header);
    });
    return { headers, xml: fill(xml, texts) };
  };
}

function writeWithSoap(
  client: Client,
  ...[operation, values, headerXml]: Parameters<Write>
): SoapMessage {
  const method = client[operation] as SoapMethod | undefined;
  if (!method) throw new TypeError(`"wsdl" has no operation ${operation}.`);

  let message: SoapMessage | undefined;
  client.clearSoapHeaders();
  if (headerXml) client.addSoapHeader(headerXml);
  method(values, () => undefined, { send: (written) => (message = written) });
  if (!message) throw new Error('This version of soap does not write its request at once.');
  return message;
}

/** Spells out the names in a request, and adds its values to `texts`, depth first. */
function shapeOf(values: SoapArguments, texts: string[]): string {
  let shape = '';
  for (const [name, value] of Object.entries(values)) {
    if (typeof value === 'string') texts.push(value);
    shape +=
      typeof value === 'string' ? `${name},` : `${name}(${shapeOf(value as SoapArguments, texts)})`;
  }
  return shape;
}

/** A copy with a slot for each value, in the same order. */
function withSlots(values: SoapArguments, nextSlot: () => string): SoapArguments {
  const replace = (_name: string, value: unknown): unknown =>
    typeof value === 'string' ? nextSlot() : value;
  return JSON.parse(JSON.stringify(values, replace)) as SoapArguments;
}
