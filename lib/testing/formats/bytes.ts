// No Node API here, nor in what the stand-in imports: it also runs in a page.

export type Sha1 = (data: Uint8Array) => Uint8Array;

export function concat(...parts: ArrayLike<number>[]): Uint8Array {
  const whole = new Uint8Array(parts.reduce((length, part) => length + part.length, 0));
  let offset = 0;
  for (const part of parts) {
    whole.set(part, offset);
    offset += part.length;
  }
  return whole;
}

export function utf8(text: string): Uint8Array {
  return new TextEncoder().encode(text);
}

export function toBase64(bytes: Uint8Array): string {
  return btoa(String.fromCharCode(...bytes));
}

/** Reads "_" as "+", as the vendor's client does. Throws on what is not base64. */
export function fromBase64(text: string): Uint8Array {
  return Uint8Array.from(atob(text.replaceAll('_', '+')), (character) => character.charCodeAt(0));
}

export function toBigInt(bytes: Uint8Array): bigint {
  return BigInt(`0x0${Array.from(bytes, (byte) => byte.toString(16).padStart(2, '0')).join('')}`);
}

export function fromBigInt(value: bigint, length: number): Uint8Array {
  const hex = value.toString(16).padStart(length * 2, '0');
  return Uint8Array.from({ length }, (_, index) =>
    parseInt(hex.slice(index * 2, index * 2 + 2), 16),
  );
}

export function xor(bytes: Uint8Array, mask: Uint8Array): Uint8Array {
  return bytes.map((byte, index) => byte ^ (mask[index] ?? 0));
}

/** The mask generation function of RFC 8017, B.2.1. */
export function mgf1(seed: Uint8Array, length: number, sha1: Sha1): Uint8Array {
  const blocks = Array.from({ length: Math.ceil(length / 20) }, (_, counter) =>
    sha1(concat(seed, [0, 0, counter >> 8, counter & 0xff])),
  );
  return concat(...blocks).subarray(0, length);
}
