import { readFileSync } from 'node:fs';

/** Output of the vendor's JavaScript client 6.0.4.9, on keys made for this project. */
export const vectors = JSON.parse(
  readFileSync(new URL('../fixtures/client-vectors.json', import.meta.url)),
);

export const toBytes = (text) => Buffer.from(text.replaceAll('_', '+'), 'base64');
export const toText = (bytes) => Buffer.from(bytes).toString('base64').replaceAll('+', '_');
