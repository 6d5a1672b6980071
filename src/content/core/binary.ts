// Whole numbers as the bytes of a header.

export function bigEndian(bytes: 2 | 4 | 8, ...values: number[]): Buffer {
  const buffer = Buffer.alloc(bytes * values.length);
  values.forEach((value, i) =>
    bytes === 8 ? buffer.writeBigUInt64BE(BigInt(value), 8 * i) : buffer.writeUIntBE(value, bytes * i, bytes),
  );
  return buffer;
}

export function littleEndian(bytes: 2 | 4 | 8, ...values: number[]): Buffer {
  const buffer = bigEndian(bytes, ...values);
  return bytes === 2 ? buffer.swap16() : bytes === 4 ? buffer.swap32() : buffer.swap64();
}

/** A number as a string of so many bits. */
export function bits(count: number, value: number): string {
  return value.toString(2).padStart(count, '0');
}

/** A string of bits as bytes, with zeros to fill the last. */
export function packBits(text: string): Buffer {
  return Buffer.from(text.match(/.{1,8}/g)!.map((byte) => parseInt(byte.padEnd(8, '0'), 2)));
}
