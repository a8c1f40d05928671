import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { AUTHENTICATION } from '../../../dist/authminder/messages/operations.js';
import { wsdlOf } from '../../../dist/authminder/soap/wsdl.js';
import { temporaryFile, temporaryFolder } from '../../support/cleanup.mjs';
import { challengeReply, NS } from '../../support/replies.mjs';
import { always, clientFor, rejection, scriptedServer } from '../../support/servers.mjs';

const OWN_WSDL = wsdlOf(AUTHENTICATION);

/** Our WSDL with its schemas in files of their own, each imported by the one before. */
function splitWsdl() {
  const [common, structures, messages] = OWN_WSDL.match(/<xs:schema.*?<\/xs:schema>/gs);
  const importOf = (namespace, file) =>
    `<xs:import namespace="${namespace}" schemaLocation="${file}"/>`;
  const standalone = (schema, imports = '') =>
    schema.replace('>', ` xmlns:xs="http://www.w3.org/2001/XMLSchema">${imports}`);
  return {
    'service.wsdl': OWN_WSDL.replace(' encoding="UTF-8"', '').replace(
      /<types>.*<\/types>/s,
      `<types><xs:schema>${importOf(NS.m, 'messages.xsd')}</xs:schema></types>`,
    ),
    'messages.xsd': standalone(messages, importOf(NS.a, 'structures.xsd')),
    'structures.xsd': standalone(structures, importOf(NS.c, 'common.xsd')),
    'common.xsd': standalone(common),
  };
}

describe('a WSDL of the installation', () => {
  it('decides the namespaces, both ways', async () => {
    const newer = (xml) => xml.replaceAll('/7.0/', '/9.9/');
    const server = await scriptedServer(newer(challengeReply()));
    await clientFor(server, { wsdl: temporaryFile(newer(OWN_WSDL)) }).getChallenge();
    assert.ok(server.requests[0].body.includes(newer(NS.m)));
  });

  it('is named in the error when it is broken, lacks an operation or imports from a URL', async () => {
    const server = await scriptedServer(always());
    const importing = OWN_WSDL.replace(
      '<xs:complexType',
      `<xs:import namespace="urn:x" schemaLocation="${server.endpoint}"/>$&`,
    );
    for (const xml of [
      '',
      '<html/>',
      OWN_WSDL.replaceAll('GetArcotIDChallenge', 'Other'),
      importing,
    ]) {
      const wsdl = temporaryFile(xml);
      const { message } = await rejection(clientFor(server, { wsdl }).getChallenge());
      assert.match(message, /^"wsdl"/);
      assert.ok(message.includes(wsdl), message);
    }
    assert.equal(server.requests.length, 0);
  });

  it('loads, with its schemas, from UTF-8 with a byte-order mark', async () => {
    const folder = temporaryFolder();
    for (const [name, xml] of Object.entries(splitWsdl())) {
      writeFileSync(join(folder, name), `\ufeff${xml}<!-- © -->`);
    }
    const server = await scriptedServer(always());
    const client = clientFor(server, { wsdl: join(folder, 'service.wsdl') });
    assert.ok((await client.getChallenge({ clientTxnId: 'txn' })).challenge);
    assert.ok(server.requests[0].body.includes(NS.c));
  });

  for (const [encoding, encode] of Object.entries({
    'UTF-16LE': (xml) => Buffer.from(`\ufeff${xml}`, 'utf16le'),
    'UTF-16BE': (xml) => Buffer.from(`\ufeff${xml}`, 'utf16le').swap16(),
    'UTF-16 without a mark': (xml) => Buffer.from(xml, 'utf16le'),
    'Latin-1': (xml) => Buffer.from(`${xml}<!-- © -->`, 'latin1'),
  })) {
    it(`is refused, with the file's name, if it or a schema is in ${encoding}`, async () => {
      const server = await scriptedServer(always());
      for (const spoilt of ['service.wsdl', 'common.xsd']) {
        const folder = temporaryFolder();
        for (const [name, xml] of Object.entries(splitWsdl())) {
          writeFileSync(join(folder, name), name === spoilt ? encode(xml) : xml);
        }
        const wsdl = join(folder, 'service.wsdl');
        const call = async () => clientFor(server, { wsdl }).getChallenge();
        const { message } = await rejection(call());
        assert.ok(message.includes(join(folder, spoilt)), message);
        assert.match(message, /UTF-16 or a Windows code page\. Save it as UTF-8/);
      }
    });
  }

  it('names each missing schema, and works once they are there', async () => {
    const folder = temporaryFolder();
    const [[main, wsdl], ...schemas] = Object.entries(splitWsdl());
    writeFileSync(join(folder, main), wsdl);
    const client = clientFor(await scriptedServer(always()), { wsdl: join(folder, main) });
    for (const [name, xml] of schemas) {
      assert.ok((await rejection(client.getChallenge())).message.includes(join(folder, name)));
      writeFileSync(join(folder, name), xml);
    }
    assert.ok((await client.getChallenge()).challenge);
  });
});
