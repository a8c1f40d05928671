import assert from 'node:assert/strict';
import { AuthMinderError } from 'passport-arcotid';
import { afterTest } from '../../support/cleanup.mjs';
import { seeded } from '../../support/random.mjs';
import {
  authBody,
  authReply,
  challengeReply,
  envelope,
  fault,
  NS,
} from '../../support/replies.mjs';
import { clientFor, rejection, scriptedServer, verifyAgainst } from '../../support/servers.mjs';

const good = authReply();
const note = (name, value) =>
  `<m:notes><c:name>${name}</c:name><c:value>${value}</c:value></m:notes>`;

function itRefuses(cases) {
  for (const [name, [reply, message, code = 'bad_response']] of Object.entries(cases)) {
    it(`is ${code} when it is ${name}`, async () => {
      const error = await rejection(verifyAgainst(reply));
      assert.ok(error instanceof AuthMinderError);
      assert.equal(error.code, code);
      assert.match(error.message, message);
    });
  }
}

describe('a reply', () => {
  itRefuses({
    'an empty 200': ['', /empty.*HTTP 200/],
    'a 204': [{ status: 204 }, /empty.*HTTP 204/],
    JSON: ['{"userName":"alice"}', /not XML/],
    'unrelated XML': ['<ok/>', /no SOAP envelope/],
    'an envelope of another namespace': [good.replace(NS[1.2], 'urn:other'), /no SOAP envelope/],
    'a success on HTTP 500': [{ status: 500, body: good }, /success on HTTP 500/],
    'an HTML page': ['<!DOCTYPE html><html><p>Log in', /HTML page/],
    "a gateway's error page": [
      { status: 503, body: '<html>Down</html>' },
      /HTTP 503/,
      'unavailable',
    ],
    'a cut-off envelope': [good.slice(0, -5), /cut off/],
    'two envelopes': [good + good, /not well-formed/],
    'two bodies': [good.replace('</e:Body>', '</e:Body><e:Body/>'), /one SOAP body/],
    'an empty body': [envelope(''), /nothing in place of <AuthResponse>/],
    "another operation's": [challengeReply(), /<GetArcotIDChallengeResponse>/],
    'in another namespace': [good.replace(NS.m, 'urn:other'), /"urn:other" in place of/],
    'without transactionDetails': [
      good.replace(/<m:transactionDetails>.*<\/m:transactionDetails>/, ''),
      /transactionDetails/,
    ],
    'without a token type': [good.replace('<m:tokenType>1</m:tokenType>', ''), /tokenType/],
    'for a blank user': [authReply({ user: ' ' }), /userName/],
    'for no organization': [authReply({ org: '' }), /orgName/],
    'nested without end': [authReply({ more: '<a>'.repeat(99) + '</a>'.repeat(99) }), /nested/],
    ...Object.fromEntries(
      ['', '0x', '0.5', '0e1', '0 1', 'null'].map((code) => [
        `of response code "${code}"`,
        [authReply({ details: { code } }), /responseCode/],
      ]),
    ),
  });

  for (const version of ['1.1', '1.2']) {
    for (const status of [200, 400, 500]) {
      it(`is read from its structure when it is a SOAP ${version} fault on HTTP ${status}`, async () => {
        const details = {
          message: 'Bad &amp; wrong',
          code: 5700,
          reason: 6,
          more: '<c:paramName>orgName</c:paramName>',
        };
        await assert.rejects(verifyAgainst({ status, body: fault({ version, details }) }), {
          code: 'rejected',
          message: /5700: "Bad & wrong"/,
          httpStatus: status,
          responseCode: 5700,
          reasonCode: 6,
          transactionID: '77',
          paramName: 'orgName',
          credType: 3,
        });
        await assert.rejects(
          verifyAgainst({ status, body: fault({ version, reason: 'No such service' }) }),
          { code: 'server_error', message: /No such service/ },
        );
      });
    }
  }

  itRefuses({
    'a fault with response code 0': [fault({ details: { code: 0 } }), /code 0/],
    'a success beside a fault': [
      fault().replace('<e:Body>', `<e:Body>${authBody()}`),
      /fault/,
      'server_error',
    ],
  });

  for (const [name, xml] of Object.entries({
    'xsi:type': good.replace(
      /<(m:userName|c:responseCode|m:transactionDetails)>/g,
      '<$1 xsi:type="c:any">',
    ),
    'xsi:nil on optional fields': authReply({
      more: '<m:authToken xsi:nil="true"/><m:status xsi:nil="1"/><m:notes xsi:nil="true"/>',
    }),
    'xsi:nil="false"': good.replace('<m:userName>', '<m:userName xsi:nil="false">'),
    'unknown elements': authReply({
      more: '<m:new><m:userName>eve</m:userName></m:new><userName xmlns="urn:x">eve</userName><__proto__/>',
    }),
    'a default namespace': good
      .replaceAll('<m:', '<')
      .replaceAll('</m:', '</')
      .replace('xmlns:m', 'xmlns'),
    'indentation and comments': good
      .replaceAll('><', '>\r\n  <!-- note --><')
      .replace('>0<', '> 0 <'),
    'href attributes': good
      .replace('<m:userName>', '<m:userName href="#1">')
      .replace('<m:orgName>', '<m:orgName id="1">'),
    'the other SOAP version': envelope(authBody(), {
      version: '1.1',
      header: '<m:userName>eve</m:userName>',
    }),
  })) {
    it(`reads the same with ${name}`, async () => {
      assert.deepEqual(await verifyAgainst(xml), await verifyAgainst(good));
    });
  }

  it('has notes of one shape, whether there is one or two', async () => {
    assert.deepEqual((await verifyAgainst(authReply({ more: note('a', 1) }))).notes, { a: '1' });
    assert.deepEqual(
      (await verifyAgainst(authReply({ more: note('a', 1) + note('b', 2) }))).notes,
      { a: '1', b: '2' },
    );
  });

  itRefuses({
    'for two users': [
      authReply({ more: '<m:userName>eve</m:userName>' }),
      /more than one <userName>/,
    ],
    'for two users, one nil': [
      authReply({ more: '<m:userName xsi:nil="true"/>' }),
      /more than one/,
    ],
    'of two response codes': [
      authReply({ details: { more: '<c:responseCode>5</c:responseCode>' } }),
      /more than one/,
    ],
    'there twice': [
      envelope(authBody() + authBody({ user: 'eve' })),
      /more than one <AuthResponse>/,
    ],
    'for a nil user': [good.replace('<m:userName>', '<m:userName xsi:nil="true">'), /userName/],
    'for a user with markup inside': [authReply({ user: 'ad<b/>min' }), /inside <userName>/],
  });

  for (const [xml, userName] of [
    ['<![CDATA[a]]> <![CDATA[b]]>', 'a b'],
    ['a<![CDATA[ ]]>b', 'a b'],
    [' admin ', ' admin '],
    ['admin\u00a0', 'admin\u00a0'],
    ['007', '007'],
    ['admin<!---->.evil', 'admin.evil'],
    ['<![CDATA[<?xml version="1.0"?><a>&amp;</a>]]>', '<?xml version="1.0"?><a>&amp;</a>'],
    ['&amp;lt;&#x1F600;', '&lt;😀'],
  ]) {
    it(`gives the name ${xml} exactly as sent`, async () => {
      assert.equal((await verifyAgainst(authReply({ user: xml }))).userName, userName);
    });
  }

  it('keeps a 20-digit transaction ID', async () => {
    const id = '01234567890123456789';
    assert.equal(
      (await verifyAgainst(authReply({ details: { id } }))).transactionDetails.transactionID,
      id,
    );
  });

  for (const [text, expected] of [
    ['2030-06-01T12:00:00', '2030-06-01T12:00:00.000Z'],
    ['2030-06-01T12:00:00.1234567+05:30', '2030-06-01T06:30:00.123Z'],
    ...[
      '',
      'never',
      '1',
      '2030-02-30T00:00:00Z',
      '2030-06-01T25:00:00Z',
      '0000-00-00T00:00:00',
    ].map((text) => [text]),
  ]) {
    it(`reads the date "${text}" as ${expected ?? 'absent'}, whatever the host's zone`, async () => {
      const { TZ } = process.env;
      afterTest(() => (TZ ? (process.env.TZ = TZ) : delete process.env.TZ));
      process.env.TZ = 'Pacific/Auckland';
      const reply = await verifyAgainst(
        authReply({ more: `<m:createTime>${text}</m:createTime>` }),
      );
      assert.deepEqual(
        ['createTime' in reply, reply.createTime?.toISOString()],
        [Boolean(expected), expected],
      );
    });
  }

  itRefuses({
    'given a DOCTYPE': [
      `<!DOCTYPE e [<!ENTITY who "admin">]>${authReply({ user: '&who;' })}`,
      /DOCTYPE/,
    ],
    'given an entity of HTML': [authReply({ user: 'a&nbsp;' }), /not well-formed/],
    'given an entity that objects inherit': [
      authReply({ user: '&constructor;' }),
      /not well-formed/,
    ],
    'given an undeclared entity': [authReply({ user: '&who;' }), /not well-formed/],
  });

  itRefuses({
    'given an attribute twice': [good.replace('<m:userName', '$& a="1" a="2"'), /not well-formed/],
    'given an attribute twice under two prefixes': [
      good.replace('<m:userName', `$& xmlns:i="${NS.xsi}" i:nil="true" xsi:nil="false"`),
      /not well-formed/,
    ],
    'given an undeclared prefix': [authReply({ more: '<x:new/>' }), /not well-formed/],
    'given an attribute of an undeclared prefix': [authReply({ more: '<a x:b=""/>' }), /not well/],
    'given an entity in capitals': [authReply({ user: 'a&AMP;b' }), /not well-formed/],
    'given "<" in an attribute': [authReply({ more: '<a b="<"/>' }), /not well-formed/],
    'given "]]>" in a text': [authReply({ user: 'a]]>' }), /not well-formed/],
    'given a second declaration': [authReply({ more: '<?xml version="1.0"?>' }), /not well/],
    'given a control character by way of XML 1.1': [
      `<?xml version="1.1"?>${authReply({ user: 'a&#1;' })}`,
      /not well-formed/,
    ],
  });

  it('keeps pairs named after prototypes as plain data', async () => {
    const names = ['__proto__', 'constructor', 'toString'];
    const notes = names.map((name) => note(name, 'x')).join('');
    const more = `<c:additionalOutput>${notes.replaceAll('m:notes', 'c:pairs')}</c:additionalOutput>`;
    const reply = await verifyAgainst(authReply({ more: notes, details: { more } }));
    for (const pairs of [reply.notes, reply.transactionDetails.additionalOutput]) {
      assert.deepEqual(
        Object.entries(pairs),
        names.map((name) => [name, 'x']),
      );
      assert.equal(Object.getPrototypeOf(pairs), Object.prototype);
    }
  });

  it('is refused cleanly when mutated, or names exactly the user that it holds', async () => {
    const random = seeded('replies');
    const tokens = (xml) => xml.match(/<[^>]*>|[^<]+/g);
    const [passed, refused] = [
      tokens(authReply({ more: note('a', 'b') })),
      tokens(authReply({ details: { code: 'X' } })),
    ];
    let xml;
    const client = clientFor(await scriptedServer(() => xml));

    let accepted = 0;
    for (let round = 0; round < 1000; round++) {
      const parts = [...random.pick([passed, passed, refused])];
      for (let count = random.below(2); count >= 0; count--) {
        parts.splice(
          random.below(parts.length),
          random.below(3),
          random.pick(['', ' ', '<x/>', '<', '&', random.pick(refused)]),
        );
      }
      xml = parts.join('').replaceAll('X', '5700');
      const result = await client
        .verifySignedChallenge({ signedChallenge: 'AAAA' })
        .catch((error) => error);
      if (result instanceof Error) {
        assert.ok(result instanceof AuthMinderError, xml);
      } else {
        accepted += 1;
        assert.ok(xml.includes(`<m:userName>${result.userName}</m:userName>`), xml);
        assert.match(xml, /<c:responseCode>\s*0+\s*<\/c:responseCode>/);
      }
    }
    assert.ok(
      accepted > 20 && accepted < 900,
      `both outcomes must occur, but ${accepted} were accepted`,
    );
  });
});

describe('a reply that is nearly a login', () => {
  const login = authReply();
  for (const [name, body] of Object.entries({
    'whose root is not Envelope': login.replaceAll('e:Envelope', 'e:Letter'),
    "whose Body is not SOAP's": login.replaceAll('e:Body', 'm:Body'),
  })) {
    it(`${name} is a bad_response`, async () => {
      assert.equal((await verifyAgainst(login)).userName, 'alice');
      await assert.rejects(verifyAgainst(body), { code: 'bad_response' });
    });
  }
});

describe("a gateway's page in place of a reply", () => {
  it("gives its title and its demand, without the call's secrets", async () => {
    const headers = { 'WWW-Authenticate': 'Basic realm=AAAA' };
    await assert.rejects(
      verifyAgainst({ status: 401, headers, body: '<html><title>No AAAA</title>' }),
      {
        message: /HTML page.*"headers"/,
        pageTitle: 'No [hidden]',
        wwwAuthenticate: 'Basic realm=[hidden]',
      },
    );
  });
});
