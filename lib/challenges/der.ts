// DER is the binary encoding of certificates and of a signed challenge. Each value is a tag, a
// length and that many bytes of content.
export const TAG = {
  INTEGER: 0x02,
  BIT_STRING: 0x03,
  OCTET_STRING: 0x04,
  NULL: 0x05,
  OID: 0x06,
  SEQUENCE: 0x30,
};

export class MalformedDer extends Error {}

/** Walks a run of DER values whose tags the caller knows in advance. */
export class DerReader {
  private position = 0;

  constructor(private readonly bytes: Uint8Array) {}

  /** The bytes not yet read. */
  get rest(): Uint8Array {
    return this.bytes.subarray(this.position);
  }

  /** The content of the next value, which must have this tag and fit in what is left. */
  read(tag: number): Uint8Array {
    if (this.byte() !== tag) throw new MalformedDer('Unexpected tag');
    const length = this.length();
    if (length > this.bytes.length - this.position) throw new MalformedDer('Cut off');
    this.position += length;
    return this.bytes.subarray(this.position - length, this.position);
  }

  /** A reader over the next value's children. */
  enter(tag = TAG.SEQUENCE): DerReader {
    return new DerReader(this.read(tag));
  }

  /** Reads a value whose content is fixed. */
  expect(tag: number, content: readonly number[]): void {
    const found = this.read(tag);
    if (found.length !== content.length || found.some((byte, index) => byte !== content[index])) {
      throw new MalformedDer('Unexpected value');
    }
  }

  end(): void {
    if (this.position !== this.bytes.length) throw new MalformedDer('Trailing bytes');
  }

  private length(): number {
    const first = this.byte();
    if (first < 0x80) return first;
    if (first === 0x81) return this.byte();
    if (first === 0x82) return this.byte() * 256 + this.byte();
    throw new MalformedDer('Unsupported length');
  }

  private byte(): number {
    const byte = this.bytes[this.position++];
    if (byte === undefined) throw new MalformedDer('Cut off');
    return byte;
  }
}
