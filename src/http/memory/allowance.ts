// How much memory one process may spend on its clients.
import { totalmem } from 'node:os';
import { getHeapStatistics } from 'node:v8';
import { type MemoryLimit, cgroupMemoryLimits } from '../../config/cgroup.js';
import type { Config } from '../../config/config.js';
import { threadBudget } from '../../jobs/thread-budget.js';
import { MB } from '../../units/size.js';
import { busyServerBytes } from '../../volumes/capacity/memory.js';

/** What is set aside for a process has room for this much, so it is allowed under any limit. */
const LEAST_BYTES = 24 * MB;
const LEAST_HEAP_BYTES = 32 * MB;
/** The most that V8 counts into the heap's limit for new objects. */
const YOUNG_GENERATION_BYTES = 192 * MB;
/** Streams hold mostly buffers, which lie outside the heap. */
const BYTES_PER_HEAP_BYTE = 4;
/** Recipes, sets and bodies leave the rest to streams, so that plain downloads go on beside costly ones. */
const OBJECTS_SHARE = 0.75;
/** So much of a container's limit stays free, for garbage that has yet to be collected. */
const SPARE = { leastBytes: 48 * MB, share: 1 / 6 };
const FRESH_MS = 250;

/**
 * What a container's limit leaves beside the server itself, its files in memory and its sockets. It is also never more
 * than what is in use and what is really free, because memory that one crowd has left may be of no use to the next.
 */
export class Allowance {
  /** Whether less is really free than the limit should leave. */
  isShort = false;
  private limits: MemoryLimit[];
  private freshUntilMs = 0;
  /** So much may go to sockets before the limits are read again. */
  private uncheckedBytes = 0;
  private readonly serverBytes: number;
  private readonly workers: number;
  /** Half of the old generation, which leaves the collector room to work. */
  private readonly heapBytes = Math.max(
    LEAST_HEAP_BYTES,
    (getHeapStatistics().heap_size_limit - YOUNG_GENERATION_BYTES) / 2,
  );
  private readonly machineBytes = totalmem();
  private allowedBytes = 0;

  constructor(
    { workers, volumes: { length: volumes } }: Config,
    private readonly usedBytes: () => number,
  ) {
    this.workers = workers;
    const processes = workers > 1 ? workers + 1 : 1;
    this.serverBytes = busyServerBytes({
      processes,
      volumes,
      threadBytes: threadBudget(volumes).threadBytes,
    });
    this.limits = this.read();
  }

  get bytes(): number {
    this.refresh();
    return this.allowedBytes;
  }

  /** The part of it that may go to what lies in the heap: recipes, sets and bodies. */
  get objectBytes(): number {
    return Math.min(this.heapBytes, OBJECTS_SHARE * this.bytes);
  }

  /** Whether the container's sockets hold more memory than it has left. */
  get areSocketsFull(): boolean {
    this.refresh();
    return this.limits.some(({ socketBytes = 0, freeBytes }) => socketBytes > freeBytes);
  }

  /** Sockets can fill far sooner than a reading gets old. */
  noteSent(bytes: number): void {
    if ((this.uncheckedBytes -= bytes) < 0) this.freshUntilMs = 0;
  }

  private refresh(): void {
    if (this.limits.length > 0 && performance.now() > this.freshUntilMs) this.limits = this.read();
  }

  private read(): MemoryLimit[] {
    const limits = cgroupMemoryLimits();
    const roomBytes = Math.min(
      this.machineBytes,
      ...limits.map((limit) => limit.freeBytes + limit.processBytes),
    );
    const freeBytes = Math.min(
      ...limits.map(
        ({ limitBytes, freeBytes }) => freeBytes - Math.max(SPARE.leastBytes, SPARE.share * limitBytes),
      ),
    );
    const shareBytes = Math.min(
      BYTES_PER_HEAP_BYTE * this.heapBytes,
      (roomBytes - this.serverBytes) / this.workers,
    );
    const reachableBytes = this.usedBytes() + freeBytes / this.workers;
    this.isShort = reachableBytes < shareBytes;
    this.allowedBytes = Math.floor(Math.max(LEAST_BYTES, Math.min(shareBytes, reachableBytes)));
    const forSockets = limits.filter(({ socketBytes }) => socketBytes !== undefined);
    this.uncheckedBytes = Math.max(
      MB,
      Math.min(...forSockets.map(({ freeBytes }) => freeBytes)) / 4 / this.workers,
    );
    this.freshUntilMs = performance.now() + FRESH_MS;
    return limits;
  }
}
