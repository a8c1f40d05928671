import { MalformedDer } from './der';
import { MAX_CHALLENGE_BYTES, type SignedChallengeParts, splitSignedChallenge } from './layout';

/** In a challenge, `_` and `+` mean the same. */
const CHALLENGE = /^[A-Za-z0-9+/_]{2,}={0,2}$/;

/** The parts of a signed challenge, or nothing if the text is not exactly one. */
export function readSignedChallenge(text: string): SignedChallengeParts | undefined {
  // The text is padded base64 with "_" for "+". Node's decoder skips characters that it does not
  // know, so we encode the bytes again, and demand the same text.
  const bytes = decode(text);
  if (bytes.toString('base64').replaceAll('+', '_') !== text) return undefined;
  try {
    return splitSignedChallenge(bytes);
  } catch (error) {
    if (error instanceof MalformedDer) return undefined;
    throw error;
  }
}

/** Names a challenge by its bytes, so that every spelling of it has the same ID. */
export function challengeId(bytes: Uint8Array): string {
  return Buffer.from(bytes).toString('base64url');
}

/** The ID of a challenge as the server wrote it, or nothing if no client could sign it. */
export function idOfIssued(challenge: string): string | undefined {
  if (!CHALLENGE.test(challenge)) return undefined;
  const bytes = decode(challenge);
  return bytes.length <= MAX_CHALLENGE_BYTES ? challengeId(bytes) : undefined;
}

function decode(text: string): Buffer {
  return Buffer.from(text.replaceAll('_', '+'), 'base64');
}
