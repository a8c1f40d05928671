import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { startApp } from '../../support/app.mjs';
import { temporaryFolder } from '../../support/cleanup.mjs';
import { describeNeeding, NEEDS } from '../../support/needs.mjs';
import { NS } from '../../support/replies.mjs';
import { long } from '../../support/sample.mjs';
import {
  alice,
  bob,
  clientFor,
  developmentServer,
  forwardTo,
  rejection,
  scriptedServer,
} from '../../support/servers.mjs';

const folder = process.env.AUTHMINDER_WSDL_DIR;
const wsdl = folder && resolve(folder, 'ArcotWebFortAuthSvc.wsdl');
const needs = [NEEDS.xmllint, NEEDS.wsdl];

/** Validates whole envelopes: whatever is in a body or a fault's detail must be the vendor's. */
function validator(version, namespace = NS.m, file = 'ArcotWebFortAuthMsgs.xsd') {
  const payload = `<complexType><sequence><any namespace="${namespace}"/></sequence></complexType>`;
  const fault =
    version === '1.1'
      ? `<element name="faultcode" form="unqualified"/><element name="faultstring" form="unqualified"/><element name="detail" form="unqualified">${payload}</element>`
      : `<element name="Code"/><element name="Reason"/><element name="Detail">${payload}</element>`;
  const schema = join(temporaryFolder(), 'envelope.xsd');
  writeFileSync(
    schema,
    `<schema xmlns="http://www.w3.org/2001/XMLSchema" targetNamespace="${NS[version]}" elementFormDefault="qualified">
      <import namespace="${namespace}" schemaLocation="${pathToFileURL(resolve(folder, file))}"/>
      <element name="Envelope"><complexType><sequence>
        <element name="Header" minOccurs="0"/>
        <element name="Body"><complexType><choice>
          <any namespace="${namespace}"/>
          <element name="Fault"><complexType><sequence>${fault}</sequence></complexType></element>
        </choice></complexType></element>
      </sequence></complexType></element>
    </schema>`,
  );
  return (input) =>
    spawnSync(NEEDS.xmllint.path, ['--nonet', '--noout', '--schema', schema, '-'], {
      input,
      encoding: 'utf8',
    });
}

/** Makes every call, with all fields and with few, passed and refused. Gives the traffic. */
async function everyCall(options) {
  const second = {
    questions: { 'Pet?': 'rex', 'Town?': 'oslo' },
    otps: { otp: ['1'], oath: ['1'], arcot: ['1'] },
  };
  const server = await developmentServer({
    users: [
      { ...alice, daysLeftToExpire: 3, notes: { a: '<1>', b: '' }, ...second },
      { ...bob, daysLeftToExpire: -1, ...second },
    ],
  });
  const recorder = await scriptedServer(forwardTo(server));
  const client = clientFor(recorder, options);
  const common = {
    clientTxnId: 'a&b',
    additionalInput: { AR_WF_LOCALE_ID: 'en_US', AR_WF_CALLER_ID: '<me>' },
  };
  const all = { ...common, orgName: 'ACME', tokenType: 2 };

  await client.getChallenge();
  const { challenge } = await client.getChallenge(common);
  const signed = async (user) => ({ signedChallenge: await server.sign({ ...user, challenge }) });
  await client.verifySignedChallenge(await signed(alice));
  await rejection(client.verifySignedChallenge(await signed({ ...alice, password: 'wrong' })));
  await client.verifySignedChallenge(await signed(alice));
  await client.verifySignedChallenge({ ...all, ...(await signed(bob)) });

  for (const request of [{ userName: 'alice' }, { ...all, userName: 'bob' }]) {
    await client.getArcotID(request);
    await client.getQuestions(request);
    const { qna } = await client.getQuestions({ ...request, fetchAnswers: true });
    const { authToken: token } = await client.verifyAnswers({ ...request, qna });
    await client.verifyAuthToken({ ...request, token });
    for (const kind of ['otp', 'oath', 'arcot']) {
      await client.verifyOtp({ ...request, kind, otp: '1' });
    }
  }
  await rejection(client.verifyAuthToken({ token: 'unknown' }));
  const credentials = { userID: 'portal', credential: 'secret', targetorg: ['A', 'B'] };
  for (const place of ['header', 'additionalInput']) {
    await clientFor(recorder, {
      ...options,
      credentials: { ...credentials, in: place },
    }).getChallenge(common);
  }

  assert.deepEqual(
    Object.keys(server.calls).filter(
      (operation) => !server.calls[operation] && !/Credential|Configuration/.test(operation),
    ),
    [],
  );
  return recorder.requests;
}

/** The same for the issuance service. */
async function everyIssuanceCall(options) {
  const server = await developmentServer({
    users: [
      { userName: 'dave', password: null },
      { userName: 'erin', orgName: 'ACME', password: null },
    ],
  });
  const recorder = await scriptedServer(forwardTo(server));
  const client = clientFor(recorder, options);
  const common = {
    clientTxnId: 'a&b',
    additionalInput: { AR_WF_CALLER_ID: '<me>' },
    orgName: 'ACME',
  };
  const profileName = 'P&L';
  const qna = [
    { question: '<Pet>?', answer: 'r&x' },
    { question: 'Town?', answer: 'oslo' },
  ];
  const requests = [
    { userName: 'dave', arcotIDInput: { password: 'first' } },
    { userName: 'dave', otpInput: {} },
    {
      ...common,
      userName: 'erin',
      qnaInput: { qna, profileName },
      otpInput: { profileName },
      arcotIDInput: { password: ' <&> ', profileName },
    },
  ];
  for (const request of requests) {
    for (const verb of ['create', 'reset', 'reissue', 'disable', 'fetch', 'enable']) {
      await client[`${verb}Credential`](request);
      await rejection(client[`${verb}Credential`]({ ...request, userName: 'nobody' }));
    }
  }
  await client.fetchQnAConfiguration();
  await client.fetchQnAConfiguration({ ...common, profileName, fetchQuestions: true });
  await rejection(client.fetchQnAConfiguration({ orgName: 'NONE' }));
  for (const place of ['header', 'additionalInput']) {
    const credentials = { userID: 'portal', credential: 'secret', in: place };
    await clientFor(recorder, { ...options, credentials }).fetchCredential(requests[0]);
  }
  assert.equal(new Set(recorder.requests.map(({ operation }) => operation)).size, 7);
  return recorder.requests;
}

describeNeeding(needs, "conformance to the vendor's issuance schema", () => {
  for (const [whose, options] of Object.entries({ our: {}, "the vendor's": { wsdl } })) {
    long(it, whose !== 'our')(
      `holds for each request, reply and fault with ${whose} WSDL, and would notice a slip`,
      async () => {
        const validate = validator('1.2', NS.issuance, 'ArcotWebFortIssuanceMsgs.xsd');
        const traffic = await everyIssuanceCall({ soapVersion: '1.1', ...options });
        for (const xml of traffic.flatMap(({ body, reply }) => [body, reply])) {
          const { status, stderr } = validate(xml);
          assert.equal(status, 0, stderr);
        }
        assert.equal(validate(traffic[0].body.replaceAll('password', 'Password')).status, 3);
      },
    );
  }
});

describeNeeding(needs, "conformance to the vendor's schema", () => {
  for (const soapVersion of ['1.2', '1.1']) {
    for (const [whose, options] of Object.entries({ our: {}, "the vendor's": { wsdl } })) {
      long(it, whose !== 'our')(
        `holds for each request, reply and fault over SOAP ${soapVersion} with ${whose} WSDL`,
        async () => {
          const validate = validator(soapVersion);
          for (const { body, reply } of await everyCall({ soapVersion, ...options })) {
            for (const xml of [body, reply]) {
              const { status, stderr } = validate(xml);
              assert.equal(status, 0, stderr);
            }
          }
        },
      );
    }

    it(`would notice a wrong name or namespace over SOAP ${soapVersion}`, async () => {
      const validate = validator(soapVersion);
      const traffic = await everyCall({ soapVersion });
      const { reply: refusal } = traffic.find(({ reply }) => reply.includes('WebFortAuthFault'));
      assert.equal(validate(refusal.replaceAll('reasonCode', 'reasoncode')).status, 3);
      assert.equal(validate(traffic[1].body.replaceAll(NS.c, NS.a)).status, 3);
    });

    it(`logs in over SOAP ${soapVersion} with "wsdl" set to the vendor's file`, async () => {
      const app = await startApp({ options: { wsdl, soapVersion } });
      assert.equal((await app.logIn()).body.user.userName, 'alice');
    });
  }
});
