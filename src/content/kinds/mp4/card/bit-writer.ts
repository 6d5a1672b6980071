/** Writes the bits of a NAL unit, with a 3 after any two zero bytes that could start a code (H.264, 7.4.1). */
export class BitWriter {
  size = 0;
  private buffer = Buffer.allocUnsafe(64);
  private pending = 0;
  private pendingBits = 0;
  private zeros = 0;

  /** Up to 24 bits. */
  write(count: number, value: number): this {
    this.pending = (this.pending << count) | value;
    for (this.pendingBits += count; this.pendingBits >= 8; this.pendingBits -= 8)
      this.push((this.pending >>> (this.pendingBits - 8)) & 0xff);
    return this;
  }

  /** An unsigned Exp-Golomb code (9.1). */
  golomb(value: number): this {
    const bits = 32 - Math.clz32(value + 1);
    return this.write(bits - 1, 0).write(bits, value + 1);
  }

  align(): this {
    return this.write(-this.pendingBits & 7, 0);
  }

  /** The bytes, after the stop bit. */
  finish(): Buffer {
    this.write(1, 1).align();
    return this.buffer.subarray(0, this.size);
  }

  private push(byte: number): void {
    if (this.size + 2 > this.buffer.length)
      this.buffer = Buffer.concat([this.buffer], 2 * this.buffer.length);
    if (this.zeros === 2 && byte <= 3) {
      this.buffer[this.size++] = 3;
      this.zeros = 0;
    }
    this.zeros = byte === 0 ? this.zeros + 1 : 0;
    this.buffer[this.size++] = byte;
  }
}
