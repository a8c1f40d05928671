import type { ElementShape, ServiceShape } from './types';

type Fields = Record<string, ElementShape>;

const COMMON_TYPES = `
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

/** Our own WSDL of a service. It only names the replies, since `soap` does not read them. */
export function wsdlOf({ namespaces, operations: byName }: ServiceShape): string {
  const operations = Object.entries(byName);
  const requests = new Map(operations.map(([, { request, fields }]) => [request, fields]));
  const replies = new Set(operations.map(([, { reply }]) => reply));
  const structures = new Map([...requests.values()].flatMap(structuresIn));

  const declarations = each(Object.entries(namespaces), ([name, uri]) => ` xmlns:${name}="${uri}"`);
  const schema = (namespace: string, content: string): string => `
    <xs:schema targetNamespace="${namespace}" elementFormDefault="qualified"${declarations}>
      ${content}
    </xs:schema>`;

  return `<?xml version="1.0" encoding="UTF-8"?>
<definitions xmlns="http://schemas.xmlsoap.org/wsdl/" xmlns:soap="http://schemas.xmlsoap.org/wsdl/soap/"
    xmlns:xs="http://www.w3.org/2001/XMLSchema" xmlns:m="${namespaces.m}" targetNamespace="${namespaces.m}">
  <types>
    ${schema(namespaces.c, COMMON_TYPES)}
    ${schema(namespaces.a, each(structures, structure))}
    ${schema(namespaces.m, each(requests, requestElement) + each(replies, replyElement))}
  </types>
  ${each(
    operations,
    ([name, { request, reply }]) => `
    <message name="${name}In"><part name="body" element="m:${request}"/></message>
    <message name="${name}Out"><part name="body" element="m:${reply}"/></message>`,
  )}
  <portType name="Operations">
    ${each(
      operations,
      ([name]) => `
      <operation name="${name}"><input message="m:${name}In"/><output message="m:${name}Out"/></operation>`,
    )}
  </portType>
  <binding name="Soap" type="m:Operations">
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
}

function structuresIn(fields: Fields): [string, Fields][] {
  return Object.values(fields).flatMap(({ type }): [string, Fields][] =>
    typeof type === 'string' ? [] : [[type.name, type.fields], ...structuresIn(type.fields)],
  );
}

function structure([name, fields]: [string, Fields]): string {
  return `<xs:complexType name="${name}"><xs:sequence>${elements(fields)}</xs:sequence></xs:complexType>`;
}

function requestElement([name, fields]: [string, Fields]): string {
  return `
  <xs:element name="${name}"><xs:complexType><xs:complexContent>
    <xs:extension base="c:Request"><xs:sequence>
      ${elements(fields)}
      <xs:element name="additionalInput" type="c:Pairs" minOccurs="0"/>
    </xs:sequence></xs:extension>
  </xs:complexContent></xs:complexType></xs:element>`;
}

function replyElement(name: string): string {
  return `<xs:element name="${name}"><xs:complexType/></xs:element>`;
}

function elements(fields: Fields): string {
  return each(Object.entries(fields), ([name, { type, required, repeats }]) => {
    const typeName = typeof type === 'string' ? `xs:${type}` : `a:${type.name}`;
    const occurs = `minOccurs="${required ? 1 : 0}" maxOccurs="${repeats ? 'unbounded' : 1}"`;
    return `<xs:element name="${name}" type="${typeName}" ${occurs}/>`;
  });
}

function each<T>(items: Iterable<T>, write: (item: T) => string): string {
  return Array.from(items, write).join('');
}
