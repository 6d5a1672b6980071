import { KB, MB } from '../../units/size.js';

/** Chunks of 1 MB are slower than the largest of these, and cost the kernel a third more time. */
const SIZES = [8 * KB, 32 * KB, 256 * KB, 512 * KB] as const;
/** The largest chunks are only for a few fast readers. */
const FEW_BYTES = 4 * MB;
/** Once this much is out on loan, most of it to slow readers, chunks are kept small. */
const PLENTY_BYTES = 16 * MB;
/** A crowd of streams gives its buffers back and takes them again all the time, so spare ones go only after a rest. */
const REST_MS = 2000;
const KEPT_BUFFERS = 16;

/** Lends the buffers that chunks are written from. */
export class BufferPool {
  private readonly idle = new Map<number, Buffer[]>(SIZES.map((size) => [size, []]));
  private readonly rest = setTimeout(
    () => this.idle.forEach((buffers) => buffers.splice(KEPT_BUFFERS)),
    REST_MS,
  ).unref();
  lentBytes = 0;

  /** The most that a chunk should hold now. */
  get chunkBytes(): number {
    return SIZES[this.lentBytes < FEW_BYTES ? 3 : this.lentBytes < PLENTY_BYTES ? 2 : 1];
  }

  take(bytes: number): Buffer {
    const size = SIZES.find((size) => size >= bytes)!;
    this.lentBytes += size;
    return this.idle.get(size)!.pop() ?? Buffer.allocUnsafeSlow(size);
  }

  /** A buffer whose write did not complete may still be in the socket's hands, so it is not lent again. */
  give(buffer: Buffer, isFree: boolean): void {
    const idle = this.idle.get(buffer.length)!;
    this.lentBytes -= buffer.length;
    if (isFree && idle.push(buffer) > KEPT_BUFFERS) this.rest.refresh();
  }
}
