import { TAG } from '../../challenges/der';
import { SIGNATURE_ALGORITHM } from '../../challenges/layout';
import { type ArcotID, uncover } from './arcotid';
import { fromBigInt, type Sha1, toBase64, toBigInt } from './bytes';
import { algorithm, bitString, der, integer, sequence } from './der-writer';
import { encodePss, SALT_LENGTH } from './pss';

/** The signed challenge, as the browser would post it. */
export function sign(
  arcotID: ArcotID,
  password: string,
  challenge: Uint8Array,
  sha1: Sha1,
): string {
  const { n, d } = uncover(arcotID.key, password, sha1);
  const keyBits = n.toString(2).length;
  const salt = crypto.getRandomValues(new Uint8Array(SALT_LENGTH));
  const message = toBigInt(encodePss(challenge, salt, keyBits, sha1));
  const signature = fromBigInt(modPow(message, d, n), Math.ceil(keyBits / 8));

  const signed = sequence(
    der(TAG.OCTET_STRING, challenge),
    algorithm(SIGNATURE_ALGORITHM),
    bitString(signature),
  );
  return toBase64(sequence(integer(0), sequence(arcotID.certificate), signed)).replaceAll('+', '_');
}

/** Not constant-time, which is one reason why this code is for development only. */
function modPow(base: bigint, exponent: bigint, modulus: bigint): bigint {
  let result = 1n;
  for (const bit of exponent.toString(2)) {
    result = (result * result) % modulus;
    if (bit === '1') result = (result * base) % modulus;
  }
  return result;
}
