import { TAG } from '../../challenges/der';
import { concat, fromBigInt } from './bytes';

export const UTF8_STRING = 0x0c;
export const IA5_STRING = 0x16;
export const RSA_ENCRYPTION = [0x2a, 0x86, 0x48, 0x86, 0xf7, 0x0d, 0x01, 0x01, 0x01];

/** The tag of a constructed `[number]`. */
export function context(number: number): number {
  return 0xa0 + number;
}

export function der(tag: number, ...parts: ArrayLike<number>[]): Uint8Array {
  const content = concat(...parts);
  const size = content.length;
  if (size < 0x80) return concat([tag, size], content);
  return concat(size < 0x100 ? [tag, 0x81, size] : [tag, 0x82, size >> 8, size & 0xff], content);
}

export function sequence(...parts: ArrayLike<number>[]): Uint8Array {
  return der(TAG.SEQUENCE, ...parts);
}

export function integer(value: number | bigint): Uint8Array {
  // One bit more than the value has, for the sign.
  const length = Math.floor(value.toString(2).length / 8) + 1;
  return der(TAG.INTEGER, fromBigInt(BigInt(value), length));
}

export function bitString(bytes: Uint8Array): Uint8Array {
  return der(TAG.BIT_STRING, [0], bytes);
}

export function algorithm(oid: number[]): Uint8Array {
  return sequence(der(TAG.OID, oid), der(TAG.NULL));
}
