import { TAG } from '../../challenges/der';
import { concat, mgf1, type Sha1, xor } from './bytes';
import { algorithm, der, sequence } from './der-writer';

const SHA1_OID = [0x2b, 0x0e, 0x03, 0x02, 0x1a];
const HASH_LENGTH = 20;
export const SALT_LENGTH = 20;

/**
 * EMSA-PSS (RFC 8017, 9.1.1) with the vendor's twist: where the message's hash belongs stands the
 * DigestInfo of the challenge's whole OCTET STRING. That is why no standard library can do this.
 */
export function encodePss(
  challenge: Uint8Array,
  salt: Uint8Array,
  keyBits: number,
  sha1: Sha1,
): Uint8Array {
  const digest = sha1(der(TAG.OCTET_STRING, challenge));
  const digestInfo = sequence(algorithm(SHA1_OID), der(TAG.OCTET_STRING, digest));
  const hash = sha1(concat(new Uint8Array(8), digestInfo, salt));

  const length = Math.ceil((keyBits - 1) / 8);
  const block = concat(new Uint8Array(length - HASH_LENGTH - SALT_LENGTH - 2), [1], salt);
  const masked = xor(block, mgf1(hash, block.length, sha1));
  masked[0] = (masked[0] as number) & (0xff >> (length * 8 - keyBits + 1));
  return concat(masked, hash, [0xbc]);
}

/** The salt that an encoded message claims, with which a verifier encodes again and compares. */
export function saltOf(encoded: Uint8Array, sha1: Sha1): Uint8Array {
  const masked = encoded.subarray(0, -HASH_LENGTH - 1);
  const hash = encoded.subarray(masked.length, -1);
  return xor(masked, mgf1(hash, masked.length, sha1)).subarray(-SALT_LENGTH);
}
