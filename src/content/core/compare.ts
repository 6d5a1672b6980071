import type { Piece } from './piece.js';

const WINDOW_BYTES = 64 * 1024;

export interface Difference {
  /** The offset of the first wrong, missing or surplus byte. */
  firstMismatch: number;
  /** How many of the bytes that both sides have differ. */
  mismatchedBytes: number;
  expectedBytes: number;
  receivedBytes: number;
}

/** Compares bytes with some content as they arrive, in constant memory. */
export class Comparison {
  private receivedBytes = 0;
  private mismatchedBytes = 0;
  private firstMismatch: number | undefined;

  /** `window` is only used during `add`, so comparisons on one thread may share it. */
  constructor(
    private readonly expected: Piece,
    private readonly window: Buffer = Buffer.allocUnsafe(WINDOW_BYTES),
  ) {}

  get isRightSoFar(): boolean {
    return this.mismatchedBytes === 0;
  }

  add(chunk: Buffer): void {
    const comparable = Math.min(chunk.length, this.expected.size - this.receivedBytes);
    for (let at = 0; at < comparable; at += this.window.length) {
      const length = Math.min(this.window.length, comparable - at);
      const right = this.window.subarray(0, length);
      this.expected.fill(right, this.receivedBytes + at);
      if (right.compare(chunk, at, at + length) === 0) continue;
      for (let i = 0; i < length; i++) {
        if (right[i] === chunk[at + i]) continue;
        this.firstMismatch ??= this.receivedBytes + at + i;
        this.mismatchedBytes++;
      }
    }
    this.receivedBytes += chunk.length;
  }

  /** How all that was added differs from the content, if it does. */
  difference(): Difference | undefined {
    const { receivedBytes, mismatchedBytes } = this;
    const expectedBytes = this.expected.size;
    if (mismatchedBytes === 0 && receivedBytes === expectedBytes) return undefined;
    const firstMismatch = this.firstMismatch ?? Math.min(receivedBytes, expectedBytes);
    return { firstMismatch, mismatchedBytes, expectedBytes, receivedBytes };
  }
}

export function describeDifference(difference: Difference): string {
  const { firstMismatch, mismatchedBytes, expectedBytes, receivedBytes } = difference;
  const faults: string[] = [];
  if (mismatchedBytes > 0)
    faults.push(`${mismatchedBytes} of its bytes differ, the first at offset ${firstMismatch}`);
  if (receivedBytes !== expectedBytes) {
    const fault = receivedBytes < expectedBytes ? 'short' : 'long';
    faults.push(`it is too ${fault}: ${receivedBytes} bytes instead of ${expectedBytes}`);
  }
  return faults.join(', and ');
}

/** Compares bytes with each revision that they may be. One that has gone wrong is dropped while another has not. */
export class RevisionComparison<Candidate extends Piece> {
  private candidates: { content: Candidate; comparison: Comparison }[];

  constructor(contents: Candidate[], window?: Buffer) {
    this.candidates = contents.map((content) => ({ content, comparison: new Comparison(content, window) }));
  }

  get isRightSoFar(): boolean {
    return this.candidates.some(({ comparison }) => comparison.isRightSoFar);
  }

  add(chunk: Buffer): void {
    for (const { comparison } of this.candidates) comparison.add(chunk);
    if (this.candidates.length === 1) return;
    const right = this.candidates.filter(({ comparison }) => comparison.isRightSoFar);
    this.candidates = right.length > 0 ? right : [this.closest()];
  }

  /** The revision that the bytes are, or else the one that they followed longest, and how they differ from it. */
  result(): { content: Candidate; difference: Difference | undefined } {
    const { content, comparison } = this.closest();
    return { content, difference: comparison.difference() };
  }

  private closest(): { content: Candidate; comparison: Comparison } {
    const reach = ({ comparison }: { comparison: Comparison }): number =>
      comparison.difference()?.firstMismatch ?? Infinity;
    return this.candidates.reduce((best, candidate) => (reach(candidate) > reach(best) ? candidate : best));
  }
}
