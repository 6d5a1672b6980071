export const FAULTS = ['reset', 'truncate', 'stall', 'corrupt'] as const;

export interface Fault {
  type: (typeof FAULTS)[number];
  /** An offset in the body. */
  at: number;
}

/** How one body is moved. */
export interface Delivery {
  bytesPerSecond?: number;
  /** With a rate: the name under which transfers share it. */
  link?: string;
  /** With a rate: the first byte is not waited for. */
  startsAtOnce?: boolean;
  delayMs?: number;
  chunked?: boolean;
  chunkBytes?: number;
  gzip?: boolean;
  fault?: Fault;
}
