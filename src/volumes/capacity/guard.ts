import type { Schemas } from '../../api/schemas.js';
import { BallastError, type ErrorCode } from '../../errors.js';
import { formatBytes } from '../../units/format.js';
import { reserveBytesOf } from '../../units/reserve.js';
import type { Room } from './footprint.js';
import { isWithin } from '../../plans/paths.js';
import { type Mount, type Volume, readCapacity } from '../volume.js';

/** A volume's figures at one moment. */
export type Offer = Schemas['Volume'];

/** Room that an accepted job has yet to use. */
export interface PromisedSpace {
  filesystemId: string;
  /** The absolute path of the job's directory. */
  path: string;
  /** The job stops at this reserve, so no other job may be let into it. */
  reserveBytes: number;
  unwritten(): Room;
  /** The bytes that are not yet in files under their final names. */
  unnamedBytes(): number;
}

/** Adds up what a volume's files take. */
export type MeasureHeld = (mount: Mount) => Promise<number>;

/** Keeps the promises of all accepted jobs, and says what a volume can still offer. */
export class Guard {
  private readonly promises = new Set<PromisedSpace>();
  private readonly turns = new Map<string, Promise<unknown>>();

  /** Runs `work` alone among those on the same filesystem, so that checking and promising are one step. */
  withLock<T>({ filesystem }: Mount, work: () => Promise<T>): Promise<T> {
    const result = (this.turns.get(filesystem.id) ?? Promise.resolve()).then(work);
    this.turns.set(
      filesystem.id,
      result.catch(() => undefined),
    );
    return result;
  }

  /** Holds room until the returned function is called. */
  promise(promise: PromisedSpace): () => void {
    this.promises.add(promise);
    return () => this.promises.delete(promise);
  }

  async offer({ config }: Volume, mount: Mount, measureHeld: MeasureHeld): Promise<Offer> {
    const { name, path, quotaBytes } = config;
    const promises = [...this.promises].filter(({ filesystemId }) => filesystemId === mount.filesystem.id);
    const sum = (read: (promise: PromisedSpace) => number): number =>
      promises.reduce((total, promise) => total + Math.max(0, read(promise)), 0);

    // Promises are read before the disk is. What is written in between then counts twice, and never not at all.
    const unnamedBytes = sum((promise) => (isWithin(promise.path, mount.root) ? promise.unnamedBytes() : 0));
    const heldBytes = quotaBytes === undefined ? undefined : await measureHeld(mount);
    const promisedBytes = sum((promise) => promise.unwritten().bytes);
    const promised = sum((promise) => promise.unwritten().inodes);
    const { inodes, ...bytes } = await readCapacity(mount);

    const reserveBytes = reserveBytesOf(config.reserve, bytes.totalBytes);
    const floorBytes = Math.max(reserveBytes, ...promises.map((promise) => promise.reserveBytes));
    const underQuota = (quotaBytes ?? Infinity) - (heldBytes ?? 0) - unnamedBytes;
    return {
      name,
      path,
      ...bytes,
      reserveBytes,
      promisedBytes,
      availableBytes: Math.max(0, Math.min(bytes.freeBytes - floorBytes - promisedBytes, underQuota)),
      allocationUnitBytes: mount.filesystem.unitBytes,
      quotaBytes,
      heldBytes,
      inodes: inodes && { ...inodes, promised, available: Math.max(0, inodes.free - promised) },
    };
  }
}

/** Refuses, with the figures, what does not fit in an offer. */
export function checkFits(offer: Offer, required: Room): void {
  const {
    name,
    availableBytes,
    reserveBytes,
    promisedBytes,
    freeBytes,
    quotaBytes,
    heldBytes = 0,
    inodes,
  } = offer;
  const refuse = (code: ErrorCode, detail: string): BallastError =>
    new BallastError(code, detail, {
      requiredBytes: Math.min(required.bytes, Number.MAX_SAFE_INTEGER),
      availableBytes,
      reserveBytes,
      ...(inodes && { requiredInodes: required.inodes, availableInodes: inodes.available, reserveInodes: 0 }),
    });
  if (required.bytes > availableBytes) {
    const overQuota = quotaBytes !== undefined && quotaBytes - heldBytes < freeBytes - reserveBytes;
    const limit = overQuota
      ? `its quota is ${formatBytes(quotaBytes)}, it holds ${formatBytes(heldBytes)}`
      : `${formatBytes(freeBytes)} is free, ${formatBytes(reserveBytes)} is its reserve`;
    throw refuse(
      overQuota ? 'quota_exceeded' : 'insufficient_space',
      `This needs ${required.bytes} bytes (${formatBytes(required.bytes)}), and the volume ${name} offers ` +
        `${availableBytes}: ${limit} and ${formatBytes(promisedBytes)} is promised to other jobs. ` +
        'Ask for less, or free some space.',
    );
  }
  if (inodes && required.inodes > inodes.available) {
    throw refuse(
      'insufficient_inodes',
      `This needs ${required.inodes} inodes, and the volume ${name} offers ${inodes.available}. Ask for fewer files.`,
    );
  }
}
