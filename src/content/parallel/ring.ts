import { KB } from '../../units/size.js';

/** It fits the processor's second cache. */
export const CHUNK_BYTES = 256 * KB;
const SLOTS = 16;

// The places in the header. After them, each slot has the number of the chunk that it holds.
const CLAIMED = 0;
const RELEASED = 1;
const END = 2;
const FIRST_SLOT = 3;
const HEADER_BYTES = 256;

/**
 * Numbered chunks, in memory that threads share. Any thread claims the next chunk, and puts it into its slot. One
 * reader takes them in order, and so frees the slots for later chunks.
 */
export class Ring {
  private readonly header: BigInt64Array;

  constructor(readonly shared = new SharedArrayBuffer(HEADER_BYTES + SLOTS * CHUNK_BYTES)) {
    this.header = new BigInt64Array(shared, 0, FIRST_SLOT + SLOTS);
  }

  /** Begins anew with this many chunks. No other thread may be using the ring. */
  reset(count: number): void {
    this.header.fill(0n, 0, END).fill(-1n, FIRST_SLOT);
    Atomics.store(this.header, END, BigInt(count));
  }

  /** The next chunk that no thread has taken, if there is one and its slot is free. */
  claim(): number | undefined {
    const { header } = this;
    for (;;) {
      const next = Atomics.load(header, CLAIMED);
      if (next >= Atomics.load(header, END) || next >= Atomics.load(header, RELEASED) + BigInt(SLOTS))
        return undefined;
      if (Atomics.compareExchange(header, CLAIMED, next, next + 1n) === next) return Number(next);
    }
  }

  /** `claim`, which blocks while all slots are full. It gives nothing once no chunk is left. */
  awaitClaim(): number | undefined {
    const { header } = this;
    for (;;) {
      const released = Atomics.load(header, RELEASED);
      const index = this.claim();
      if (index !== undefined || Atomics.load(header, CLAIMED) >= Atomics.load(header, END)) return index;
      Atomics.wait(header, RELEASED, released);
    }
  }

  put(index: number, bytes: Uint8Array): void {
    // V8 copies into shared memory a word or a byte at a time. Buffer's fill is a plain memcpy.
    this.slot(index, bytes.length).fill(bytes);
    Atomics.store(this.header, FIRST_SLOT + (index % SLOTS), BigInt(index));
    Atomics.notify(this.header, FIRST_SLOT + (index % SLOTS));
  }

  /** Whether a chunk is in its slot. It blocks for up to `waitMs` if not. */
  has(index: number, waitMs = 0): boolean {
    const place = FIRST_SLOT + (index % SLOTS);
    const held = Atomics.load(this.header, place);
    if (held !== BigInt(index) && waitMs > 0) Atomics.wait(this.header, place, held, waitMs);
    return Atomics.load(this.header, place) === BigInt(index);
  }

  slot(index: number, bytes: number): Buffer {
    return Buffer.from(this.shared, HEADER_BYTES + (index % SLOTS) * CHUNK_BYTES, bytes);
  }

  /** Frees the slot of the oldest chunk. Waking a thread is slow, so that is done for several slots at once. */
  release(): void {
    if (Atomics.add(this.header, RELEASED, 1n) % BigInt(SLOTS / 4) === 0n)
      Atomics.notify(this.header, RELEASED);
  }

  /** Leaves no chunk to claim. */
  stop(): void {
    Atomics.store(this.header, END, 0n);
    Atomics.add(this.header, RELEASED, 1n);
    Atomics.notify(this.header, RELEASED);
  }
}
