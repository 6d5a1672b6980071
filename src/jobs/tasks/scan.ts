import type { Stats } from 'node:fs';
import type { ResolvedSpec } from '../../plans/groups.js';
import { Plan } from '../../plans/plan.js';
import { roundUp } from '../../units/size.js';
import type { Room } from '../../volumes/capacity/footprint.js';
import { otherFilesystemError } from '../../volumes/files/disk.js';
import { fileExistsError } from '../../volumes/files/part-file.js';
import { symbolicLinkError } from '../../volumes/files/pinned-folders.js';
import type { Counts } from '../records/progress.js';
import type { JobRecord } from '../records/record.js';
import { scanChanges } from './advance/scan-changes.js';
import { folderCost, footprintOf, freedBy, roomOfParts } from './cost.js';
import type { JobFiles } from './job-files.js';
import { Listing, findParts } from './listing.js';
import { actionFor, isOwn, looksReusable, notReusableError } from './ownership.js';
import { endsMatch } from '../../check/read-back.js';
import { Tally } from './tally.js';

const MAX_KEPT_FOLDERS = 1000;
const RECENT_MS = 3_600_000;

/** What a plan still needs, given what is on the disk. */
export interface Scan {
  /** The most room that it takes at any moment. */
  required: Room;
  bytesTotal: number;
  filesTotal: number;
  /** The position of the first file that is left to write, and how many positions there are from it on. */
  firstPending: number;
  pending: number;
  /** The files that an earlier run finished, and those before `firstPending` that are skipped. */
  counts: Counts;
  /** The indexes of the files that an earlier run began, and the room that they take. */
  parts: number[];
  partBytes: number;
  /** Whether it left staging folders. `partBytes` counts their files too. */
  hasStaging: boolean;
  /** Whether any planned path is taken, and whether any such file is to be replaced. */
  isOccupied: boolean;
  replaces: boolean;
  /** The modification times, within the last hour and to the second, of others' files at planned paths. */
  recentTimesMs: number[];
  /** For an advance: every file that no step changes is there. */
  isSettled?: boolean;
  hasAllFolders: boolean;
  keptFolders: JobRecord['keptFolders'];
}

type FileScan = Pick<Scan, 'firstPending' | 'isOccupied' | 'replaces' | 'recentTimesMs' | 'isSettled'> & {
  newNames: number;
};

/** Checks and lists the plan's folders that exist. Those that `earlier` did not have are not the job's to remove. */
async function scanFolders(
  files: JobFiles,
  listing: Listing | undefined,
  earlier: ResolvedSpec | undefined,
): Promise<{ count: number; keptFolders: Scan['keptFolders'] }> {
  const { plan, disk, record } = files;
  const earlierFolders = earlier && new Plan(earlier).folders;
  const kept = new Set(record.keptFolders === 'all' ? [] : record.keptFolders);
  let count = 0;
  let stats: Stats | undefined;
  await listing?.add('.');
  for (const folder of plan.folders.downwards(() => stats !== undefined)) {
    stats = disk.stat(folder);
    await files.yieldIfDue();
    if (!stats) continue;
    if (stats.isSymbolicLink()) throw symbolicLinkError(folder);
    if (!stats.isDirectory())
      throw fileExistsError(folder, 'It is a file, and the plan needs a folder there.');
    if (!disk.isOnVolume(stats, folder)) throw otherFilesystemError(folder);
    count++;
    if (kept.size <= MAX_KEPT_FOLDERS && !earlierFolders?.has(folder)) kept.add(folder);
    await listing?.add(folder);
  }
  disk.assertWritable(files.nearestFolder());
  return {
    count,
    keptFolders: record.keptFolders === 'all' || kept.size > MAX_KEPT_FOLDERS ? 'all' : [...kept],
  };
}

async function scanFiles(files: JobFiles, listing: Listing, tally: Tally): Promise<FileScan> {
  const { plan } = files;
  const { filesystem } = files.mount;
  const recentTimes = new Set<number>();
  let position = 0;
  let firstPending = Infinity;
  let newNames = 0;
  let isOccupied = false;
  let replaces = false;
  for (; position < plan.count && !listing.isExhausted; position++) {
    await files.yieldIfDue();
    const file = plan.file(position);
    if (!file) continue;
    const stats = listing.take(file.path);
    tally.addPlanned(file.bytes);
    isOccupied ||= stats !== undefined;
    if (stats && isOwn(files, file, stats)) {
      tally.addWritten(file);
      continue;
    }
    if (stats && Math.abs(Date.now() - stats.mtimeMs) < RECENT_MS)
      recentTimes.add(roundUp(stats.mtimeMs, 1000));
    const action = stats && actionFor(files, stats);
    if (action === 'fail')
      throw fileExistsError(file.path, 'Choose another directory, or set ifExists to skip or overwrite.');
    if (action === 'reuse') {
      if (!looksReusable(files, file, stats!) || !endsMatch(files, file)) throw notReusableError(file.path);
      // A writer reads the rest of it.
      firstPending = Math.min(firstPending, position);
      continue;
    }
    if (action === 'skip') {
      if (position > firstPending) continue;
      tally.counts.filesSkipped++;
      tally.counts.bytesSkipped += file.bytes;
      continue;
    }
    if (stats?.isDirectory()) throw fileExistsError(file.path, 'It is a folder, which no job replaces.');
    firstPending = Math.min(firstPending, position);
    newNames++;
    // The old file stays until the new one is whole, so both count for a moment.
    tally.take(footprintOf(filesystem, file), 1);
    const freed = freedBy(stats);
    tally.take(-freed.bytes, -freed.inodes);
    replaces ||= stats !== undefined;
  }
  firstPending = Math.min(firstPending, position);
  for (const { bytes, count, special } of plan.sizes(position)) {
    tally.addPlanned(bytes, count);
    tally.take(count * footprintOf(filesystem, { bytes, special }), count);
    newNames += count;
    if (position++ % 256 === 0) await files.yieldIfDue();
  }
  return { firstPending, newNames, isOccupied, replaces, recentTimesMs: [...recentTimes] };
}

/** Compares a plan with the disk, and writes nothing. `earlier` is the plan that the job has followed so far. */
export async function scan(files: JobFiles, earlier: ResolvedSpec | undefined): Promise<Scan> {
  const { plan, record } = files;
  const { filesystem } = files.mount;
  const listing = record.advancingFrom === undefined ? new Listing(files) : undefined;
  const folders = await scanFolders(files, listing, earlier);
  const parts = await findParts(files);
  const inParts = roomOfParts(files, [...parts.byIndex.values(), ...parts.staged]);
  const tally = new Tally(filesystem.unitBytes);
  tally.take(-inParts.bytes, -inParts.inodes);
  const { newNames, ...found } = listing
    ? await scanFiles(files, listing, tally)
    : {
        firstPending: 0,
        isOccupied: true,
        replaces: false,
        recentTimesMs: [],
        ...(await scanChanges(files, tally)),
      };
  const { required, bytesTotal, filesTotal, counts } = tally;
  const forFolders = folderCost(plan, filesystem, folders.count, newNames);
  return {
    ...found,
    required: { bytes: required.bytes + forFolders.bytes, inodes: required.inodes + forFolders.inodes },
    bytesTotal,
    filesTotal,
    pending: plan.count - found.firstPending,
    counts,
    parts: [...parts.byIndex.keys()],
    partBytes: inParts.bytes,
    hasStaging: parts.staged.length > 0,
    hasAllFolders: folders.count === plan.folders.count,
    keptFolders: folders.keptFolders,
  };
}
