// These types have a file of their own that imports nothing. Our public declarations refer to it, and
// a user's compiler should not have to load the declarations of `soap` and `saxes`.

export type SoapVersion = '1.1' | '1.2';

/** What a WSDL has to say of one element of a request. */
export interface ElementShape {
  /** One of XML Schema's types, or a structure of the service's own. */
  type: 'string' | 'int' | 'boolean' | { name: string; fields: Record<string, ElementShape> };
  required?: boolean;
  repeats?: boolean;
}

/** All that is needed to write a service's WSDL. */
export interface ServiceShape {
  /** `m` is for the messages, `a` for this service's structures, and `c` for those of all services. */
  namespaces: { m: string; a: string; c: string };
  operations: Record<
    string,
    { request: string; fields: Record<string, ElementShape>; reply: string }
  >;
}

/** A request's content as `soap` takes it: checked, in wire order, every value escaped text. */
export type SoapArguments = Record<string, unknown>;

export interface SoapMessage {
  headers: Readonly<Record<string, string>>;
  body: string;
}

export type Write = (operation: string, values: SoapArguments, headerXml?: string) => SoapMessage;

export interface XmlElement {
  /** Without its prefix. */
  name: string;
  namespace: string;
  /** All character data, CDATA included, exactly as sent. */
  text: string;
  nil: boolean;
  children: XmlElement[];
}
