// A child process that plays AuthMinder as cheaply as possible: the development server's replies,
// with a fresh challenge each time and no signature check. The query asks for a delay, for notes,
// for a SAML token, or for every nth call to go unanswered.
import { randomBytes } from 'node:crypto';
import { createServer } from 'node:http';
import { envelope, textElements, pairs, replyBody } from '../dist/testing/server/messages.js';
import { Credential } from '../dist/testing/server/credential.js';
import { offer } from './processes.mjs';

const reply = (name, xml) =>
  envelope('1.2', replyBody(name, { xml }, { server: 'development only' }));
const challengeReply = reply('GetArcotIDChallengeResponse', textElements('m', { challenge: '@' }));
const user = {
  userName: 'alice',
  orgName: 'DEFAULTORG',
  authToken: randomBytes(32).toString('base64url'),
  tokenType: 1,
};
const { details } = new Credential(365, 5).attempt(true);
const fields = textElements('m', { ...user, ...details });

/** About 4 KB once it is escaped, a fifth of that a signature and a certificate. */
const attribute = (number) =>
  `<saml:Attribute Name="urn:example:attribute:${number}"><saml:AttributeValue>value ${number}</saml:AttributeValue></saml:Attribute>`;
const samlToken =
  '<saml:Assertion xmlns:saml="urn:oasis:names:tc:SAML:2.0:assertion" Version="2.0">' +
  `<Signature>${randomBytes(600).toString('base64')}</Signature>` +
  `${Array.from({ length: 20 }, (_, number) => attribute(number)).join('')}</saml:Assertion>`;
const samlReply = reply(
  'AuthResponse',
  textElements('m', { ...user, authToken: samlToken, ...details }),
);

const authReplies = new Map();
function authReply(noteCount) {
  if (!authReplies.has(noteCount)) {
    const notes = Array.from({ length: noteCount }, (_, index) => [
      `note${10_000 + index}`,
      'x'.repeat(30),
    ]);
    authReplies.set(
      noteCount,
      reply('AuthResponse', fields + pairs('m:notes', Object.fromEntries(notes))),
    );
  }
  return authReplies.get(noteCount);
}

const arrived = new Map();
const server = createServer((req, res) => {
  const query = new URLSearchParams(req.url.split('?')[1]);
  if (query.has('silent')) {
    arrived.set(req.url, (arrived.get(req.url) ?? 0) + 1);
    if (arrived.get(req.url) % Number(query.get('silent')) === 0) return;
  }
  const body = req.headers['content-type'].includes('urn:GetArcotIDChallenge')
    ? challengeReply.replace('@', randomBytes(32).toString('base64'))
    : query.has('saml')
      ? samlReply
      : authReply(Number(query.get('notes')));
  const send = () => res.setHeader('Content-Type', 'application/soap+xml; charset=utf-8').end(body);
  req
    .resume()
    .on('end', query.has('delay') ? () => setTimeout(send, Number(query.get('delay'))) : send);
});

offer({
  start: () =>
    new Promise((resolve) =>
      server.listen(0, '127.0.0.1', () => resolve(`http://127.0.0.1:${server.address().port}/`)),
    ),
  replySize: (noteCount) => Buffer.byteLength(authReply(noteCount)),
});
