import { join } from 'node:path';
import { KB } from '../../units/size.js';
import { isWithin } from '../files/paths.js';
import type { Inspection, Mount } from '../mounts/inspect.js';
import type { Volume } from '../volume.js';
import { type Filesystem, isInMemory } from './filesystem.js';
import {
  NO_ROOM,
  type Room,
  emptyFolderFootprint,
  fileFootprint,
  highestOfRooms,
  parentFootprint,
  sumOfRooms,
} from './footprint.js';
import { type Offer, offerOf } from './offer.js';
import { type PromiseNote, directoryTag, newAuthor, noteRoom } from './promise-notes.js';
import type { ServerSize } from './memory.js';

/** Room that an accepted job has yet to use. */
export interface PromisedSpace {
  mount: Mount;
  /** The job's directory, from the volume's root. */
  directory: string;
  /** Whether other processes are to be told of it. */
  isNoted: boolean;
  /** The job stops at this reserve, so no other job may be let into it. */
  reserve: Room;
  /** What `df` does not show yet. */
  unwritten(): Room;
  /** The bytes that are not yet in files under their final names, which is what a quota cannot see. */
  unnamedBytes(): number;
}

export interface TimedOffer extends Offer {
  /** The notes of other processes that it has counted. */
  notes: PromiseNote[];
  /** What this process has promised on the filesystem since the figures were read. */
  promisedSince(): Room;
}

/** Adds up what a volume's files take. */
export type MeasureUsage = (mount: Mount) => Promise<number>;

const TYPICAL_RECORD_BYTES = 4 * KB;

function sum(amounts: number[]): number {
  return amounts.reduce((total, amount) => total + Math.max(0, amount), 0);
}

/** A promise can take room from any filesystem of the same pool. */
function poolOf(filesystem: Filesystem): string {
  return isInMemory(filesystem) ? 'memory' : filesystem.id;
}

/**
 * Keeps the space that is promised to accepted jobs, and says what a volume can still offer. It needs no lock: a caller
 * compares its need with an offer less `promisedSince`, and calls `promise`, with no await between the two.
 * Other processes on the volume are known by their notes.
 */
export class Guard {
  /** The filesystem of the state folder, where a job's record takes room too. */
  stateFilesystemId: string | undefined;
  readonly author = newAuthor();
  private readonly promises = new Set<PromisedSpace>();
  /** For each pool, the sum of all that was ever promised. */
  private readonly totals = new Map<string, { bytes: bigint; inodes: bigint }>();
  private readonly writeLocks = new Map<string, Int32Array>();

  /** The notes of other processes that write only to `sharedDirectory` do not count. */
  constructor(
    private readonly server: ServerSize,
    private readonly sharedDirectory?: string,
  ) {}

  /** Holds room until the returned function is called. */
  promise(space: PromisedSpace): () => void {
    const total = this.totals.get(poolOf(space.mount.filesystem));
    const { bytes, inodes } = space.unwritten();
    this.totals.set(poolOf(space.mount.filesystem), {
      bytes: (total?.bytes ?? 0n) + BigInt(Math.max(0, bytes)),
      inodes: (total?.inodes ?? 0n) + BigInt(Math.max(0, inodes)),
    });
    this.promises.add(space);
    return () => this.promises.delete(space);
  }

  async offer(volume: Volume, measureUsage: MeasureUsage, create = true): Promise<TimedOffer> {
    const hasQuota = volume.config.quotaBytes !== undefined;
    // Promises are read before the disk is. Bytes written between the two reads count twice, which is the safe side.
    const totals = new Map(this.totals);
    const unnamed = [...this.promises].map((space) => ({ ...space, bytes: space.unnamedBytes() }));
    const heldBytes = hasQuota ? await measureUsage((await volume.check(create)).mount) : undefined;
    const unwritten = [...this.promises].map((space) => ({ ...space, ...space.unwritten() }));
    const inspection = await volume.check(create);

    const { root, filesystem } = inspection.mount;
    const notes = this.notesOfOthers(inspection);
    const here = [
      ...unwritten.filter((space) => space.mount.filesystem.id === filesystem.id),
      ...notes.map(({ unwritten, reserve }) => ({ ...unwritten, reserve })),
    ];
    const unnamedHere = unnamed.filter((space) => isWithin(join(space.mount.root, space.directory), root));
    const offer = offerOf(volume.config, inspection, {
      promised: sumOfRooms(here),
      promisedInMemory: sumOfRooms(unwritten.filter((space) => isInMemory(space.mount.filesystem))),
      server: this.server,
      highestReserve: highestOfRooms(here.map(({ reserve }) => reserve)),
      heldBytes,
      unnamedBytes: sum([
        ...unnamedHere.map(({ bytes }) => bytes),
        ...notes.map((note) => note.unnamedBytes),
      ]),
      oneFileOverheadBytes:
        emptyFolderFootprint(filesystem) +
        parentFootprint(filesystem) +
        noteRoom(filesystem, { bytes: inspection.capacity.freeBytes, inodes: 1 }).bytes +
        this.recordRoom(inspection.mount, TYPICAL_RECORD_BYTES).bytes,
    });
    const since = (unit: keyof Room): number =>
      Number(
        (this.totals.get(poolOf(filesystem))?.[unit] ?? 0n) - (totals.get(poolOf(filesystem))?.[unit] ?? 0n),
      );
    return { ...offer, notes, promisedSince: () => ({ bytes: since('bytes'), inodes: since('inodes') }) };
  }

  /** What other processes have promised on a volume since one of its offers was read. */
  async notedSince(volume: Volume, offer: TimedOffer): Promise<Room> {
    const growths = this.notesOfOthers(await volume.check()).map(({ author, unwritten }) => {
      const before = offer.notes.find((note) => note.author === author)?.unwritten ?? NO_ROOM;
      return { bytes: unwritten.bytes - before.bytes, inodes: unwritten.inodes - before.inodes };
    });
    return sumOfRooms(growths);
  }

  /** What other processes are to know of this one's promises on a volume, if anything. */
  noteFor({ root }: Mount): PromiseNote | undefined {
    const spaces = [...this.promises].filter(({ mount }) => mount.root === root);
    if (!spaces.some(({ isNoted }) => isNoted)) return undefined;
    return {
      author: this.author,
      directories: directoryTag(spaces.map(({ directory }) => directory)),
      unwritten: sumOfRooms(spaces.map((space) => space.unwritten())),
      reserve: highestOfRooms(spaces.map(({ reserve }) => reserve)),
      unnamedBytes: sum(spaces.map((space) => space.unnamedBytes())),
    };
  }

  /** The room that a job's record takes on a mount's filesystem. */
  recordRoom({ filesystem }: Mount, recordBytes: number): Room {
    const isShared = filesystem.id === this.stateFilesystemId;
    return isShared ? { bytes: fileFootprint(filesystem, recordBytes), inodes: 1 } : NO_ROOM;
  }

  /** The lock, in shared memory, that threads take to write close to a filesystem's reserve. */
  writeLock({ filesystem: { id } }: Mount): Int32Array {
    if (!this.writeLocks.has(id)) this.writeLocks.set(id, new Int32Array(new SharedArrayBuffer(4)));
    return this.writeLocks.get(id)!;
  }

  private notesOfOthers({ notes }: Inspection): PromiseNote[] {
    const shared = this.sharedDirectory && directoryTag([this.sharedDirectory]);
    return notes.filter(({ author, directories }) => author !== this.author && directories !== shared);
  }
}
