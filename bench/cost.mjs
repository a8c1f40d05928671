// What one login costs, for the client alone and through Express and Passport.
import assert from 'node:assert/strict';
import { Agent } from 'node:http';
import { answerTo, measure, percentile, post } from './measure.mjs';
import { spawn } from './processes.mjs';
import { check, table } from './report.mjs';

const ROUNDS = 7;
const AT_ONCE = 16;

async function client(name, endpoint) {
  const child = spawn('clients.mjs');
  await child.call('start', name, endpoint);
  return { round: (count) => child.call('measure', count, AT_ONCE), stop: child.stop };
}

/** The browsers are in this process, and the CPU time is the app's. */
async function app(name, endpoint) {
  const child = spawn('apps.mjs');
  const target = {
    host: '127.0.0.1',
    port: await child.call('start', name, endpoint),
    agent: new Agent({ keepAlive: true }),
  };
  const json = { 'Content-Type': 'application/json' };

  async function login() {
    const { headers, text } = await post(target, json, '{}');
    const answer = JSON.stringify({ signedChallenge: answerTo(JSON.parse(text).challenge) });
    assert.match(
      (await post(target, { ...json, Cookie: headers['set-cookie'][0].split(';')[0] }, answer))
        .text,
      /"alice"/,
    );
  }
  async function round(count) {
    await child.call('forgetSessions');
    const before = await child.call('cpuTime');
    const result = await measure(login, count, AT_ONCE);
    return { ...result, cpu: ((await child.call('cpuTime')) - before) / count };
  }
  return { round, stop: child.stop };
}

/** Takes turns, so that a noisy neighbour hits all alike. Gives each one's median CPU per login. */
async function compare(title, count, contestants) {
  const all = Object.entries(contestants).map(([name, contestant]) => ({
    name,
    ...contestant,
    results: [],
  }));
  for (const { round } of all) await round(count);
  for (let number = 0; number < ROUNDS; number++) {
    for (const { round, results } of all) results.push(await round(count));
  }
  for (const { stop } of all) stop();

  const median = (results, key) =>
    percentile(
      results.map((result) => result[key]),
      50,
    );
  table(
    [title, 'CPU per login (µs)', 'Logins per second', 'p50 (ms)', 'p99 (ms)'],
    all.map(({ name, results }) => [
      name,
      ...['cpu', 'perSecond'].map((key) => median(results, key).toFixed(0)),
      ...['p50', 'p99'].map((key) => median(results, key).toFixed(1)),
    ]),
  );
  return all.map(({ results }) => median(results, 'cpu'));
}

export async function clients({ endpoint }) {
  const [ours, stock, , oursSaml, stockSaml] = await compare('Both SOAP calls', 5000, {
    AuthMinderClient: await client('ours', endpoint),
    'Stock soap': await client('stock', endpoint),
    'Bare keep-alive HTTP': await client('floor', endpoint),
    'AuthMinderClient, SAML token': await client('ours', `${endpoint}?saml`),
    'Stock soap, SAML token': await client('stock', `${endpoint}?saml`),
  });
  for (const [replies, ratio, required] of [
    ['plain replies', stock / ours, 2],
    ['a SAML token', stockSaml / oursSaml, 2],
  ]) {
    check(
      ratio >= required,
      `With ${replies}, stock soap uses ${ratio.toFixed(1)} times our CPU (required: ${required})`,
    );
  }
}

/** BASELINE may name the built folder of another release, which then takes part. */
export async function apps({ endpoint }) {
  const cpus = await compare('Express and Passport', 2000, {
    'Our strategy': await app('ours', endpoint),
    'The same with a MemoryState': await app('oursWithState', endpoint),
    'A plain strategy on stock soap': await app('stock', endpoint),
    ...(process.env.BASELINE && {
      'The baseline': await app('baseline', endpoint),
      'The baseline with a MemoryState': await app('baselineWithState', endpoint),
    }),
  });
  const [ours, oursWithState, , baseline, baselineWithState] = cpus;
  if (!baseline) return;
  for (const [setUp, ratio] of [
    ['Without', ours / baseline],
    ['With', oursWithState / baselineWithState],
  ]) {
    check(
      ratio <= 1.1,
      `${setUp} sharedState, a login uses ${ratio.toFixed(2)} times the baseline's CPU (allowed: 1.1)`,
    );
  }
}
