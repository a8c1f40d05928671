// Hand-written SOAP, for replies that the development server would never give.
export const NS = {
  1.1: 'http://schemas.xmlsoap.org/soap/envelope/',
  1.2: 'http://www.w3.org/2003/05/soap-envelope',
  m: 'http://ws.arcot.com/WebFortAuthAPI/7.0/msgs',
  a: 'http://ws.arcot.com/WebFortAuthAPI/7.0/xsd',
  c: 'http://ws.arcot.com/WebFortCommonAPI/7.0/xsd',
  issuance: 'http://ws.arcot.com/WebFortIssuanceAPI/7.0/msgs',
  xsi: 'http://www.w3.org/2001/XMLSchema-instance',
};

export const envelope = (body, { version = '1.2', header = '' } = {}) =>
  `<e:Envelope xmlns:e="${NS[version]}" xmlns:m="${NS.m}" xmlns:a="${NS.a}" xmlns:c="${NS.c}" xmlns:xsi="${NS.xsi}">` +
  `${header && `<e:Header>${header}</e:Header>`}<e:Body>${body}</e:Body></e:Envelope>`;

export const codes = ({ message = 'OK', reason = 0, code = 0, id = '77', more = '' } = {}) =>
  `<c:message>${message}</c:message><c:reasonCode>${reason}</c:reasonCode>` +
  `<c:responseCode>${code}</c:responseCode><c:transactionID>${id}</c:transactionID>${more}`;

export const reply = (name, content, details) =>
  `<m:${name}>${content}<m:transactionDetails>${codes(details)}</m:transactionDetails></m:${name}>`;

export const challengeReply = (challenge = 'AAECAwQF', options) =>
  envelope(
    reply('GetArcotIDChallengeResponse', `<m:challenge>${challenge}</m:challenge>`),
    options,
  );

export const authBody = ({ user = 'alice', org = 'DEFAULTORG', more = '', details } = {}) =>
  reply(
    'AuthResponse',
    `<m:userName>${user}</m:userName><m:orgName>${org}</m:orgName><m:tokenType>1</m:tokenType>${more}`,
    details,
  );

export const authReply = (fields) => envelope(authBody(fields));

/** With AuthMinder's detail if `details` is given. */
export function fault({ version = '1.2', reason = 'No', details } = {}) {
  const detail = details
    ? `<m:WebFortAuthFault>${codes(details)}<m:credType>3</m:credType></m:WebFortAuthFault>`
    : '';
  const content =
    version === '1.1'
      ? `<faultcode>e:Server</faultcode><faultstring>${reason}</faultstring><detail>${detail}</detail>`
      : `<e:Code><e:Value>e:Sender</e:Value></e:Code><e:Reason><e:Text xml:lang="en">${reason}</e:Text></e:Reason><e:Detail>${detail}</e:Detail>`;
  return envelope(`<e:Fault>${content}</e:Fault>`, { version });
}
