import { DerReader, MalformedDer, TAG } from './der';

export const MAX_CHALLENGE_BYTES = 127;

/** 2.16.840.1.113862.9.2.0 */
export const SIGNATURE_ALGORITHM = [0x60, 0x86, 0x48, 0x01, 0x86, 0xf9, 0x46, 0x09, 0x02, 0x00];

export interface SignedChallengeParts {
  /** The content of the user's certificate. */
  certificate: Uint8Array;
  challenge: Uint8Array;
  /** The whole BIT STRING, tag and length included. */
  signature: Uint8Array;
}

/**
 * Follows the structure to the challenge. Searching for its bytes would not do: they could be
 * planted in the certificate of an old signed challenge.
 *
 *     SEQUENCE { INTEGER 0, SEQUENCE certificate,
 *                SEQUENCE { OCTET STRING challenge, SEQUENCE { OID, NULL }, BIT STRING } }
 */
export function splitSignedChallenge(bytes: Uint8Array): SignedChallengeParts {
  const whole = new DerReader(bytes);
  const outer = whole.enter();
  whole.end();

  outer.expect(TAG.INTEGER, [0]);
  const certificate = outer.read(TAG.SEQUENCE);
  const signed = outer.enter();
  outer.end();

  const challenge = signed.read(TAG.OCTET_STRING);
  if (challenge.length === 0 || challenge.length > MAX_CHALLENGE_BYTES) {
    throw new MalformedDer('Not a challenge');
  }
  const algorithm = signed.enter();
  algorithm.expect(TAG.OID, SIGNATURE_ALGORITHM);
  algorithm.expect(TAG.NULL, []);
  algorithm.end();

  // The signature's length is not checked. With 2048-bit keys, the vendor's client writes a wrong one
  // about once in 128 logins. AuthMinder is the judge of the signature anyway.
  const signature = signed.rest;
  if (signature[0] !== TAG.BIT_STRING) throw new MalformedDer('No signature');
  return { certificate, challenge, signature };
}
