import {
  constants,
  generateKeyPair,
  type KeyObject,
  publicDecrypt,
  randomBytes,
  sign,
} from 'node:crypto';
import { promisify } from 'node:util';
import { DerReader, MalformedDer, TAG } from '../../challenges/der';
import type { SignedChallengeParts } from '../../challenges/layout';
import { type ArcotID, camouflage } from '../formats/arcotid';
import { concat, fromBigInt, toBigInt, utf8 } from '../formats/bytes';
import {
  algorithm,
  bitString,
  context,
  der,
  integer,
  RSA_ENCRYPTION,
  sequence,
  UTF8_STRING,
} from '../formats/der-writer';
import { sha1 } from '../formats/node-sha1';
import { encodePss, saltOf } from '../formats/pss';

const SHA1_WITH_RSA = [...RSA_ENCRYPTION.slice(0, -1), 0x05];
const COMMON_NAME = [0x55, 0x04, 0x03];
const BASIC_CONSTRAINTS = [0x55, 0x1d, 0x13];
const SET = 0x31;
const UTC_TIME = 0x17;

export interface Keys {
  arcotID: Required<ArcotID>;
  /** Never leaves the server: with it, a stolen ArcotID's password could be guessed offline. */
  publicKey: KeyObject;
}

export function generateKeys(
  modulusLength: number,
): Promise<{ publicKey: KeyObject; privateKey: KeyObject }> {
  return promisify(generateKeyPair)('rsa', { modulusLength });
}

export async function issueKeys(
  { userName, orgName, password }: { userName: string; orgName: string; password: string },
  keyBits: number,
  issuerKey: KeyObject,
): Promise<Keys> {
  const { publicKey, privateKey } = await generateKeys(keyBits);
  const jwk = privateKey.export({ format: 'jwk' });
  const number = (base64url = ''): bigint => toBigInt(Buffer.from(base64url, 'base64url'));
  const key = camouflage({ n: number(jwk.n), d: number(jwk.d) }, password, sha1);
  return {
    publicKey,
    arcotID: { userName, orgName, key, certificate: certificate(userName, issuerKey) },
  };
}

export function isSignedBy(
  publicKey: KeyObject,
  { challenge, signature }: SignedChallengeParts,
): boolean {
  const keyBits = publicKey.asymmetricKeyDetails?.modulusLength ?? 0;
  const size = Math.ceil(keyBits / 8);
  // The length's value may be wrong and leading zeros missing, so only the length's form is used.
  const lengthBytes = Math.max(0, (signature[1] ?? 0) - 0x80);
  const value = signature.subarray(3 + lengthBytes);
  const modulus = Buffer.from(publicKey.export({ format: 'jwk' }).n ?? '', 'base64url');
  if (value.length > size || toBigInt(value) >= toBigInt(modulus)) return false;

  const padded = fromBigInt(toBigInt(value), size);
  const encoded = publicDecrypt({ key: publicKey, padding: constants.RSA_NO_PADDING }, padded);
  return encoded.equals(encodePss(challenge, saltOf(encoded, sha1), keyBits, sha1));
}

/** The user whom one of our certificates names. */
export function subjectOf(certificate: Uint8Array): string | undefined {
  try {
    const body = new DerReader(certificate).enter();
    for (const tag of [context(0), TAG.INTEGER, TAG.SEQUENCE, TAG.SEQUENCE, TAG.SEQUENCE]) {
      body.read(tag);
    }
    const name = body.enter().enter(SET).enter();
    name.read(TAG.OID);
    return Buffer.from(name.read(UTF8_STRING)).toString();
  } catch (error) {
    if (error instanceof MalformedDer) return undefined;
    throw error;
  }
}

/** X.509, with random bytes where the public key would be. */
function certificate(userName: string, issuerKey: KeyObject): Uint8Array {
  const name = (text: string): Uint8Array =>
    sequence(der(SET, sequence(der(TAG.OID, COMMON_NAME), der(UTF8_STRING, utf8(text)))));
  const body = sequence(
    der(context(0), integer(2)),
    integer(toBigInt(randomBytes(8))),
    algorithm(SHA1_WITH_RSA),
    name('Development only'),
    sequence(der(UTC_TIME, utf8('240101000000Z')), der(UTC_TIME, utf8('491231235959Z'))),
    name(userName),
    sequence(algorithm(RSA_ENCRYPTION), bitString(randomBytes(140))),
    der(
      context(3),
      sequence(sequence(der(TAG.OID, BASIC_CONSTRAINTS), der(TAG.OCTET_STRING, sequence()))),
    ),
  );
  return concat(body, algorithm(SHA1_WITH_RSA), bitString(sign('sha1', body, issuerKey)));
}
