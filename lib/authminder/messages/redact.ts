import { escapeXml } from '../soap/text';

const MAX_LENGTH = 300;
/** Catches a signed challenge, an ArcotID or a token of which only a part is quoted. */
const LONG_BASE64 = /[\w+/=]{32,}/g;
/** Shorter secrets are masked only as whole words: the answer "a" is in most sentences. */
const DISTINCTIVE_LENGTH = 6;

/** Removes secrets from a server's text. A server may quote the request, and our errors reach logs. */
export function redact(text: string, secrets: readonly string[]): string {
  return mask(text, secrets)
    .replace(LONG_BASE64, '[hidden]')
    .replace(/[\s\p{Cc}]+/gu, ' ')
    .trim()
    .slice(0, MAX_LENGTH);
}

/** For an ID that someone will look up in AuthMinder's log. Only a whole, long secret is hidden in it. */
export function redactIdentifier(text: string, secrets: readonly string[]): string {
  return mask(
    text,
    secrets.filter((secret) => secret.length >= DISTINCTIVE_LENGTH),
  );
}

/**
 * For a text that the application reads, and that must stay whole: it may be a plug-in's own token.
 * So a long run of base64 is hidden only if a part of it comes from a secret.
 */
export function redactEchoes(text: string, secrets: readonly string[]): string {
  const isEcho = (run: string): boolean =>
    (run.match(/.{16}/g) ?? []).some((part) => secrets.some((secret) => secret.includes(part)));
  return mask(text, secrets).replace(LONG_BASE64, (run) => (isEcho(run) ? '[hidden]' : run));
}

function mask(text: string, secrets: readonly string[]): string {
  return secrets
    .filter((secret) => secret !== '')
    .flatMap((secret) => [secret, escapeXml(secret)])
    .sort((one, other) => other.length - one.length)
    .reduce(maskOne, text);
}

function maskOne(text: string, secret: string): string {
  if (secret.length >= DISTINCTIVE_LENGTH) return text.replaceAll(secret, '[hidden]');
  const literal = secret.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&');
  return text.replace(new RegExp(`(?<!\\w)${literal}(?!\\w)`, 'g'), '[hidden]');
}
