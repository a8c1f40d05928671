import assert from 'node:assert/strict';
import { request } from 'node:http';
import { toBytes, toText, vectors } from '../test/support/vectors.mjs';

/** User and system time of this process, garbage collection included, in microseconds. */
export function cpuTime() {
  const { user, system } = process.cpuUsage();
  return user + system;
}

export const percentile = (values, rank) =>
  values.toSorted((a, b) => a - b)[Math.floor((values.length * rank) / 100)];

export async function repeat(work, count, atOnce) {
  let started = 0;
  const worker = async () => {
    while (started++ < count) await work();
  };
  await Promise.all(Array.from({ length: atOnce }, worker));
}

export async function measure(work, count, atOnce) {
  const latencies = [];
  const [cpu, start] = [cpuTime(), performance.now()];
  const timed = async () => {
    const began = performance.now();
    await work();
    latencies.push(performance.now() - began);
  };
  await repeat(timed, count, atOnce);
  assert.equal(latencies.length, count);
  return {
    cpu: (cpuTime() - cpu) / count,
    perSecond: (count * 1000) / (performance.now() - start),
    p50: percentile(latencies, 50),
    p99: percentile(latencies, 99),
  };
}

const template = toBytes(vectors[1].signedChallenge);
const place = template.indexOf(toBytes(vectors[1].challenge));

/** A well-formed answer at no cost: a real one, with this challenge written over its own. */
export function answerTo(challenge) {
  toBytes(challenge).copy(template, place);
  return toText(template);
}

export function post(target, headers, body) {
  return new Promise((resolve, reject) => {
    const options = {
      ...target,
      method: 'POST',
      headers: { ...headers, 'Content-Length': Buffer.byteLength(body) },
    };
    request(options, (response) => {
      const chunks = [];
      response.on('data', (chunk) => chunks.push(chunk));
      response.on('end', () =>
        resolve({ headers: response.headers, text: Buffer.concat(chunks).toString() }),
      );
    })
      .on('error', reject)
      .end(body);
  });
}
