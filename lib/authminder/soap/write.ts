// Requests of one shape differ only in their texts. So `soap` writes each shape once, with numbered
// slots for the texts, and each request fills in a fresh copy. `soap`, which keeps its last
// request, never sees a text.
import type { Client, IHttpClient } from 'soap';
import type { SoapArguments, SoapMessage, Write } from './types';

/** Stands on both sides of a slot's number. XML cannot hold this character, so no text has it. */
const MARK = '\0';
const MAX_SHAPES = 100;

type Send = (message: SoapMessage) => void;
type SoapMethod = (values: SoapArguments, callback: () => void, options: { send: Send }) => void;

interface Template {
  headers: SoapMessage['headers'];
  /** The pieces at even places are markup, and those at odd places are slot numbers. */
  pieces: string[];
}

/**
 * Stands where `soap`'s HTTP layer would, and hands each message to its caller instead, so that
 * fail-over can decide where it goes and how often.
 */
export const httpClient = {
  request(
    _url: string,
    body: string,
    _callback: unknown,
    headers: Record<string, string>,
    options: { send: Send },
  ): void {
    options.send({ headers, body });
  },
} as unknown as IHttpClient;

export function createWriter(client: Client, wsdlPath = ''): Write {
  const templates = new Map<string, Template>();

  function templateFor(operation: string, values: SoapArguments, hasHeader: boolean): Template {
    const method = client[operation] as SoapMethod | undefined;
    if (!method) throw new TypeError(`"wsdl" has no operation ${operation} in ${wsdlPath}.`);

    let count = 0;
    const nextSlot = (): string => `${MARK}${count++}${MARK}`;
    client.clearSoapHeaders();
    if (hasHeader) client.addSoapHeader(nextSlot());
    let message: SoapMessage | undefined;
    method(withSlots(values, nextSlot), () => undefined, { send: (sent) => (message = sent) });
    if (!message) throw new Error('This version of soap does not write its request at once.');
    return { headers: message.headers, pieces: message.body.split(MARK) };
  }

  return (operation, values, headerXml) => {
    const texts = headerXml ? [headerXml] : [];
    const shape = `${operation} ${texts.length} ${shapeOf(values, texts)}`;
    let template = templates.get(shape);
    if (!template) {
      if (templates.size === MAX_SHAPES) templates.clear();
      templates.set(shape, (template = templateFor(operation, values, Boolean(headerXml))));
    }
    const body = template.pieces.reduce(
      (xml, piece, index) => xml + (index % 2 ? (texts[Number(piece)] as string) : piece),
    );
    return { headers: template.headers, body };
  };
}

/** Gives a key that is the same for requests with the same elements. Adds their values to `texts`. */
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
