import assert from 'node:assert/strict';
import { runNode } from '../support/process.mjs';

export const cli = (args, env) => runNode(['dist/cli/main.js', ...args], { env });

export async function check({ endpoint }, args = [], env = {}) {
  const { code, stdout } = await cli(['check', endpoint, '--json', ...args], env);
  const { ok, steps } = JSON.parse(stdout);
  assert.equal(code, ok ? 0 : 1);
  const failed = steps.find(({ result }) => result === 'failed');
  return {
    ok,
    stdout,
    results: steps.map(({ result }) => result).join(' '),
    why: failed && `${failed.name}: ${failed.detail} ${failed.advice}`,
  };
}
