import assert from 'node:assert/strict';
import { certificateRequest, PEM_FORMS } from '../support/certificates.mjs';
import { temporaryFile } from '../support/cleanup.mjs';
import { cli } from './cli.mjs';

describe('a mistake on the command line', () => {
  const check = ['check', 'https://127.0.0.1:1/'];
  async function complaint(args) {
    const { code, stderr } = await cli(args);
    assert.equal(code, 2);
    return stderr.replace(/^.*?: /, '').trim();
  }

  for (const [args, text] of [
    [
      [...check, '--cacert', 'x'],
      'Unknown option --cacert. Did you mean --ca? --help lists the options.',
    ],
    [[...check, '--password=S3CRET'], 'Unknown option --password. --help lists the options.'],
    [[...check, '--ca', '--json'], '--ca needs a value.'],
    [[...check, '--json=yes'], '--json takes no value.'],
    [['serve', '--cert', 'x'], '--cert and --key must be given together.'],
    [['serve', '9744'], 'It takes only options. --help lists them.'],
  ]) {
    it(`is told in our words: ${text}`, async () => assert.equal(await complaint(args), text));
  }

  it('such as a certificate request for --ca is named', async () => {
    const request = certificateRequest();
    for (const content of [request, PEM_FORMS['they are DER'](request)]) {
      assert.match(
        await complaint([...check, '--ca', temporaryFile(content)]),
        /certificate request/,
      );
    }
  });
});
