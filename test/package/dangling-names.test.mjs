import assert from 'node:assert/strict';
import { danglingNames } from './dangling-names.mjs';

describe("the package's check for dangling names", () => {
  const shipped = ['docs/api.md', 'examples/express/server.mts'];
  const paths = { shipped, tracked: [...shipped, 'lib/strategy/login.ts'] };

  it('finds what is only in the repository, or nowhere', () => {
    const text =
      'See `login.ts`, `lib/`, GONE.md and node_modules/passport-arcotid/examples/gone.mts.';
    assert.deepEqual(danglingNames('README.md', text, paths), [
      'login.ts',
      'lib/',
      'GONE.md',
      'examples/gone.mts',
    ]);
  });

  it("passes what ships, a reader's own file, a URL, and code outside comments", () => {
    const text =
      '[API](../docs/api.md), `examples/express`, server.mjs, users.json, https://example.test/docs/a.md';
    assert.deepEqual(danglingNames('README.md', text, paths), []);
    const code = "require('lib/a'); // See lib/b.\n/** And lib/c. */";
    assert.deepEqual(danglingNames('dist/a.js', code, paths), ['lib/b', 'lib/c']);
  });
});
