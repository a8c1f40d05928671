import assert from 'node:assert/strict';
import { certificateRequest } from '../support/certificates.mjs';
import { temporaryFile } from '../support/cleanup.mjs';
import { everyFourthIt } from '../support/sample.mjs';
import { cli } from './cli.mjs';

// Each case starts a process.
const itInTable = everyFourthIt('flags');

describe('a mistake on the command line', () => {
  const check = ['check', 'https://127.0.0.1:1/'];
  async function complaint(args) {
    const { code, stderr } = await cli(args);
    assert.equal(code, 2);
    return stderr.replace(/^.*?: /, '').trim();
  }

  for (const [args, text] of [
    [[...check, '--cacert', 'S3CRET'], /^Unknown option '--cacert'.*--help lists the options/s],
    [[...check, '--password=S3CRET'], /^Unknown option '--password'/],
    [[...check, '-pS3CRET'], /^Unknown option '-p'/],
    [[...check, '--ca', '--S3CRET'], /forget to specify the option argument for '--ca'/],
    [[...check, '--ca'], /'--ca <value>' argument missing/],
    [[...check, '--json=S3CRET'], /'--json' does not take an argument/],
    [[...check, 'S3CRET'], /^Give one endpoint/],
    [['serve', '--cert', 'S3CRET'], /^--cert and --key must be given together/],
    [['serve', 'S3CRET'], /^It takes only options/],
  ]) {
    itInTable(`is named, and no value is shown: ${args.join(' ')}`, async () => {
      const message = await complaint(args);
      assert.match(message, text);
      assert.doesNotMatch(message, /S3CRET/);
    });
  }

  it('such as a certificate request for --ca is named', async () => {
    const file = temporaryFile(certificateRequest());
    assert.match(await complaint([...check, '--ca', file]), /certificate request/);
  });
});
