import { OPERATIONS, type OperationShape } from '../operations';
import { type Field, FIELDS } from '../requests';

/** Where an installation normally serves it. */
export const SERVICE_PATH = '/services/WebFortAuthSvc';

export const NAMESPACES = {
  m: 'http://ws.arcot.com/WebFortAuthAPI/7.0/msgs',
  a: 'http://ws.arcot.com/WebFortAuthAPI/7.0/xsd',
  c: 'http://ws.arcot.com/WebFortCommonAPI/7.0/xsd',
};

const operations: [string, OperationShape][] = Object.entries(OPERATIONS);

function each<T>(items: Iterable<T>, write: (item: T) => string): string {
  return Array.from(items, write).join('');
}

function schema(prefix: keyof typeof NAMESPACES, content: string): string {
  const declarations = each(Object.entries(NAMESPACES), ([name, uri]) => ` xmlns:${name}="${uri}"`);
  return `
    <xs:schema targetNamespace="${NAMESPACES[prefix]}" elementFormDefault="qualified"${declarations}>
      ${content}
    </xs:schema>`;
}

function element(name: string, field: Field): string {
  const occurs = `minOccurs="${field.required ? 1 : 0}" maxOccurs="${field.repeats ? 'unbounded' : 1}"`;
  return `<xs:element name="${name}" type="${field.type}" ${occurs}/>`;
}

const commonTypes = `
  <xs:complexType name="Request"><xs:sequence>
    <xs:element name="clientTxnId" type="xs:string" minOccurs="0"/>
  </xs:sequence></xs:complexType>
  <xs:complexType name="Pair"><xs:sequence>
    <xs:element name="name" type="xs:string"/>
    <xs:element name="value" type="xs:string" minOccurs="0"/>
  </xs:sequence></xs:complexType>
  <xs:complexType name="Pairs"><xs:sequence>
    <xs:element name="pairs" type="c:Pair" minOccurs="0" maxOccurs="unbounded"/>
  </xs:sequence></xs:complexType>`;

const answerType = `
  <xs:complexType name="Answer"><xs:sequence>
    <xs:element name="questionID" type="xs:string"/>
    <xs:element name="answer" type="xs:string"/>
  </xs:sequence></xs:complexType>`;

const requestElements = each(
  operations,
  ([, { request, fields }]) => `
  <xs:element name="${request}"><xs:complexType><xs:complexContent>
    <xs:extension base="c:Request"><xs:sequence>
      ${each(fields, (name) => element(name, FIELDS[name]))}
      <xs:element name="additionalInput" type="c:Pairs" minOccurs="0"/>
    </xs:sequence></xs:extension>
  </xs:complexContent></xs:complexType></xs:element>`,
);

// Only named here: their content is described, and enforced, in replies.ts.
const replyElements = each(
  new Set(operations.map(([, { reply }]) => reply)),
  (reply) => `<xs:element name="${reply}"><xs:complexType/></xs:element>`,
);

/** The operations that we use, as a string so that it survives bundling. */
export const OWN_WSDL = `<?xml version="1.0" encoding="UTF-8"?>
<definitions xmlns="http://schemas.xmlsoap.org/wsdl/" xmlns:soap="http://schemas.xmlsoap.org/wsdl/soap/"
    xmlns:xs="http://www.w3.org/2001/XMLSchema" xmlns:m="${NAMESPACES.m}" targetNamespace="${NAMESPACES.m}">
  <types>
    ${schema('c', commonTypes)}
    ${schema('a', answerType)}
    ${schema('m', requestElements + replyElements)}
  </types>
  ${each(
    operations,
    ([name, { request, reply }]) => `
    <message name="${name}In"><part name="body" element="m:${request}"/></message>
    <message name="${name}Out"><part name="body" element="m:${reply}"/></message>`,
  )}
  <portType name="Authentication">
    ${each(
      operations,
      ([name]) => `
      <operation name="${name}"><input message="m:${name}In"/><output message="m:${name}Out"/></operation>`,
    )}
  </portType>
  <binding name="Soap" type="m:Authentication">
    <soap:binding style="document" transport="http://schemas.xmlsoap.org/soap/http"/>
    ${each(
      operations,
      ([name]) => `
      <operation name="${name}">
        <soap:operation soapAction="urn:${name}"/>
        <input><soap:body use="literal"/></input><output><soap:body use="literal"/></output>
      </operation>`,
    )}
  </binding>
  <service name="AuthMinder">
    <port name="Soap" binding="m:Soap"><soap:address location="urn:set-by-the-endpoint-option"/></port>
  </service>
</definitions>`;
