import { type PlannedFile, dataBytesOf } from '../../plans/planned-file.js';
import { roundUp } from '../../units/size.js';
import type { Room } from '../../volumes/capacity/footprint.js';
import { NO_COUNTS } from '../records/progress.js';

/** What a scan adds up as it goes through a plan. */
export class Tally {
  /** The most room that has been taken at any moment. */
  readonly required: Room = { bytes: 0, inodes: 0 };
  readonly counts = { ...NO_COUNTS };
  bytesTotal = 0;
  filesTotal = 0;
  private readonly taken: Room = { bytes: 0, inodes: 0 };

  constructor(private readonly unitBytes: number) {}

  addPlanned(bytes: number, count = 1): void {
    this.bytesTotal += count * bytes;
    this.filesTotal += count;
  }

  addWritten(file: PlannedFile): void {
    this.counts.filesWritten++;
    this.counts.bytesWritten += file.bytes;
    this.counts.bytesOnDisk += roundUp(dataBytesOf(file), this.unitBytes);
  }

  /** Amounts below 0 give room back. */
  take(bytes: number, inodes: number): void {
    const { taken, required } = this;
    taken.bytes += bytes;
    taken.inodes += inodes;
    required.bytes = Math.max(required.bytes, taken.bytes);
    required.inodes = Math.max(required.inodes, taken.inodes);
  }
}
