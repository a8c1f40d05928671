import { DerReader, MalformedDer, TAG } from '../../challenges/der';
import { SIGNATURE_ALGORITHM } from '../../challenges/layout';
import { concat, mgf1, type Sha1, toBigInt, utf8, xor } from './bytes';
import {
  algorithm,
  bitString,
  context,
  der,
  IA5_STRING,
  integer,
  sequence,
  UTF8_STRING,
} from './der-writer';

/** 2.16.840.1.113862.9.1.1 */
const CAMOUFLAGE = [0x60, 0x86, 0x48, 0x01, 0x86, 0xf9, 0x46, 0x09, 0x01, 0x01];

interface PrivateKey {
  n: bigint;
  d: bigint;
}

/** A key's encoding with `span` bits from bit `start` on masked by the password. */
interface CamouflagedKey {
  bytes: Uint8Array;
  start: number;
  span: number;
}

/** An ArcotID's first card, which is the only one that we write or use. */
export interface ArcotID {
  userName: string;
  orgName?: string;
  key: CamouflagedKey;
  /** The certificate's content, without its outer tag. */
  certificate: Uint8Array;
}

export function writeArcotID({
  userName,
  orgName,
  key,
  certificate,
}: Required<ArcotID>): Uint8Array {
  // The vendor's client reads the salt, the iterations and the checksum, and uses none of them.
  const salt = der(TAG.OCTET_STRING, crypto.getRandomValues(new Uint8Array(8)));
  const checksum = bitString(new Uint8Array());
  const parameters = sequence(salt, integer(1), checksum, integer(key.span), integer(key.start));
  const attribute = (name: string, value: string): Uint8Array =>
    sequence(der(IA5_STRING, utf8(name)), der(TAG.OCTET_STRING, utf8(value)));
  const card = sequence(
    integer(1),
    der(UTF8_STRING, utf8('card1')),
    der(
      context(0),
      sequence(der(TAG.OID, CAMOUFLAGE), parameters),
      der(TAG.OCTET_STRING, key.bytes),
    ),
    der(context(2), certificate),
    // The vendor's Android client wants at least two.
    der(context(3), attribute('Org', orgName), attribute('Note', 'dev')),
  );
  return sequence(integer(1), der(UTF8_STRING, utf8(userName)), sequence(card));
}

export function readArcotID(bytes: Uint8Array): ArcotID {
  const wallet = new DerReader(bytes).enter();
  wallet.expect(TAG.INTEGER, [1]);
  const userName = text(wallet.read(UTF8_STRING));
  const card = wallet.enter().enter();
  card.expect(TAG.INTEGER, [1]);
  card.read(UTF8_STRING);

  const key = readCamouflagedKey(card.enter(context(0)));
  const certificate = card.read(context(2));
  const orgName = card.rest.length > 0 ? readOrg(card.enter(context(3))) : undefined;
  return { userName, orgName, key, certificate };
}

/** Masks all of `d` but its first 7 bytes and its last, so that any password gives a usable key. */
export function camouflage({ n, d }: PrivateKey, password: string, sha1: Sha1): CamouflagedKey {
  const numbers = sequence(integer(n), integer(d));
  const bytes = sequence(
    integer(0),
    algorithm(SIGNATURE_ALGORITHM),
    der(TAG.OCTET_STRING, numbers),
  );
  const span = (Math.floor(d.toString(2).length / 8) - 8) * 8;
  const range = { start: (bytes.length - 1) * 8 - span, span };
  return { ...range, bytes: toggleMask({ ...range, bytes }, password, sha1) };
}

/** Never fails for a wrong password: that is the point of camouflage. */
export function uncover(key: CamouflagedKey, password: string, sha1: Sha1): PrivateKey {
  const outer = new DerReader(toggleMask(key, password, sha1)).enter();
  outer.expect(TAG.INTEGER, [0]);
  outer.read(TAG.SEQUENCE);
  const numbers = outer.enter(TAG.OCTET_STRING).enter();
  return { n: toBigInt(numbers.read(TAG.INTEGER)), d: toBigInt(numbers.read(TAG.INTEGER)) };
}

function toggleMask(
  { bytes, start, span }: CamouflagedKey,
  password: string,
  sha1: Sha1,
): Uint8Array {
  return xor(bytes, concat(new Uint8Array(start / 8), mgf1(utf8(password), span / 8, sha1)));
}

function readCamouflagedKey(holder: DerReader): CamouflagedKey {
  const method = holder.enter();
  method.expect(TAG.OID, CAMOUFLAGE);
  const parameters = method.enter();
  parameters.read(TAG.OCTET_STRING);
  parameters.read(TAG.INTEGER);
  // We write the checksum as a BIT STRING, which the Android client demands. The vendor's browser
  // client also takes an INTEGER, and the ArcotIDs among our test vectors have one.
  parameters.read(parameters.rest[0] === TAG.INTEGER ? TAG.INTEGER : TAG.BIT_STRING);
  const span = Number(toBigInt(parameters.read(TAG.INTEGER)));
  const start = Number(toBigInt(parameters.read(TAG.INTEGER)));
  const bytes = holder.read(TAG.OCTET_STRING);

  // We have only seen ranges of whole bytes, and do not guess how others are masked.
  if (start % 8 || span % 8 || start + span > bytes.length * 8) throw new MalformedDer('Bad range');
  return { bytes, start, span };
}

/** As Latin-1, like the vendor's client, although we write UTF-8. */
function readOrg(attributes: DerReader): string | undefined {
  while (attributes.rest.length > 0) {
    const attribute = attributes.enter();
    if (text(attribute.read(IA5_STRING)) === 'Org') {
      return String.fromCharCode(...attribute.read(TAG.OCTET_STRING));
    }
  }
  return undefined;
}

function text(bytes: Uint8Array): string {
  return new TextDecoder().decode(bytes);
}
