import assert from 'node:assert/strict';
import { ArcotIDError } from 'passport-arcotid/browser';
import { defaultTexts, textFor } from 'passport-arcotid/element';

describe('textFor, which a server can import too,', () => {
  const error = (code, status, reason, body) =>
    new ArcotIDError(code, status, undefined, reason, body);
  const said = (code, message) => [code, { code, message }];

  for (const [name, given, expected] of [
    [
      'a reason before a code',
      error('rejected', 401, 'unknown_challenge'),
      defaultTexts.unknown_challenge,
    ],
    ['a rate limit', error('bad_response', 429), defaultTexts.too_many],
    [
      "checkPassword's message",
      error('bad_response', 422, ...said('not_accepted', 'Longer!')),
      'Longer!',
    ],
    ["verify's message", error('rejected', 401, ...said('denied', 'Frozen')), 'Frozen'],
    [
      "verify's message for its own code",
      error('rejected', 401, ...said('frozen', 'Frozen')),
      'Frozen',
    ],
    [
      "no outage's message",
      error('unavailable', 503, ...said('timeout', 'At host X')),
      defaultTexts.unavailable,
    ],
    [
      "no programmer's message",
      error('bad_response', 400, ...said('bad_request', '"otp"')),
      defaultTexts.bad_request,
    ],
    ['no label for a reason of that name', error('rejected', 401, 'back'), defaultTexts.rejected],
    ['a sentence for any other error', new TypeError('secret'), defaultTexts.bad_response],
    ['a sentence for nothing', undefined, defaultTexts.bad_response],
  ]) {
    it(`gives ${name}`, () => assert.equal(textFor(given), expected));
  }

  it('gives the true wait of a rate limit, also in a translation', () => {
    const limited = Object.assign(error('bad_response', 429), { retryAfter: 894 });
    assert.equal(textFor(limited), 'Too many attempts. Please wait 15 min.');
    assert.equal(textFor(limited, { tooManyFor: 'Noch {minutes} Min.' }), 'Noch 15 Min.');
  });

  it('has no message of more than three sentences', () => {
    const isLong = ([, text]) => text.split(/[.?] /).length > 3;
    assert.deepEqual(Object.entries(defaultTexts).filter(isLong), []);
  });

  it("takes a translation, also for a code of the application's own", () => {
    const texts = { frozen: 'Gesperrt', unavailable: 'Später' };
    assert.equal(textFor(error('rejected', 401, ...said('frozen', 'Frozen')), texts), 'Gesperrt');
    assert.equal(textFor(error('unavailable'), texts), 'Später');
  });
});
