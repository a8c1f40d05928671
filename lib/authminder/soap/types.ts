// Apart from the code, so that our declarations never lead a user's compiler into `soap`'s, which
// need types that it does not install.
import type { SoapArguments } from '../requests';
import type { XmlElement } from './tree';

export interface SoapMessage {
  headers: Readonly<Record<string, string>>;
  xml: string;
}

export type Write = (operation: string, values: SoapArguments, headerXml?: string) => SoapMessage;

export type Read = (xml: string) => XmlElement;
