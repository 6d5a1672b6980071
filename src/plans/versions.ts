// What each change does to a file.
import { fractions, keyOf } from '../content/core/key.js';
import { findKind } from '../content/kinds/registry.js';
import { KB, MB } from '../units/size.js';
import { type TimeRange, endOfGeneration } from './attributes.js';
import type { Change, FileEvent, Generations } from './generations.js';
import type { Group } from './groups.js';
import { recased, renamed } from './names.js';
import type { PlannedFile } from './planned-file.js';

/** A generation's span of time has a gap at each end, so that the next change is newer on any filesystem. */
const GAPS_PER_SPAN = 60;
/** In a smaller file, another seed may give the same bytes. */
const MIN_SEEDED_BYTES = 4 * KB;

function appendedBytes(firstBytes: number): number {
  return Math.max(64, Math.min(MB, Math.ceil(firstBytes / 10)));
}

/** A modified file keeps its size, unless that might keep its bytes too. */
function modifiedBytes({ parameters }: Group, firstBytes: number): number {
  return firstBytes < MIN_SEEDED_BYTES || findKind(parameters.kind).ignoresSeed ? 1 : 0;
}

/** A file never shrinks below its group's range of sizes. In a group of one size, it keeps at least half. */
export function shrunkBytes({ minBytes, maxBytes }: Group): number {
  return minBytes < maxBytes ? minBytes : Math.ceil(minBytes / 2);
}

/** The most that a group's file can have grown to. */
export function grownBytes(group: Group, { percentages, last }: Generations): number {
  const appended = percentages.append > 0 ? appendedBytes(group.maxBytes) : 0;
  const modified = percentages.modify > 0 ? modifiedBytes(group, group.minBytes) : 0;
  return group.maxBytes + last * Math.max(appended, modified);
}

/**
 * The one change that stands for several, given the file before and after them. A new name counts most, because a backup
 * takes the file for a new one. A change that the file could not take counts as what is left of it, or as none.
 */
export function netChange(
  events: FileEvent[],
  before: PlannedFile | undefined,
  now: PlannedFile | undefined,
): Change | undefined {
  if (!before || !now) return before ? 'delete' : now && 'add';
  if (before.path !== now.path) return events.some(({ change }) => change === 'rename') ? 'rename' : 'recase';
  const isNewer = before.modified !== now.modified;
  if (before.seed !== now.seed) return isNewer ? 'modify' : 'stealth';
  if (before.bytes !== now.bytes) return before.bytes < now.bytes ? 'append' : 'shrink';
  return isNewer ? 'touch' : undefined;
}

/** Returns a function that gives a file as it is after each of its events, from the file as it was first drawn. */
export function versionMaker(
  times: TimeRange,
  seed: string,
): (first: PlannedFile, group: Group, events: FileEvent[]) => (PlannedFile | undefined)[] {
  const fraction = fractions(keyOf('change times', seed));
  const span = endOfGeneration(times, 1) - times.to;
  const gap = Math.ceil(span / GAPS_PER_SPAN);
  return (first, group, events) => {
    const { index, path } = first;
    const nameAt = path.lastIndexOf('/') + 1;
    let name = path.slice(nameAt);
    let renames = 0;
    let file = first;
    return events.map(({ generation, change }) => {
      if (change === 'delete') return undefined;
      if (change === 'rename') renames++;
      if (change === 'recase') name = recased(name);
      if (change === 'rename' || change === 'recase')
        return (file = { ...file, path: path.slice(0, nameAt) + renamed(name, renames) });
      if (change === 'stealth')
        return (file = { ...file, seed: file.bytes === 0 ? file.seed : `${first.seed}/${generation}` });
      const second = gap + Math.floor(fraction(1024 * index + generation) * (span - 2 * gap));
      file = { ...file, modified: endOfGeneration(times, generation - 1) + second };
      if (change === 'append') file.bytes += appendedBytes(first.bytes);
      if (change === 'shrink')
        file.bytes -= Math.min(MB, Math.ceil(first.bytes / 10), Math.max(0, file.bytes - shrunkBytes(group)));
      if (change === 'modify') {
        file.bytes += modifiedBytes(group, first.bytes);
        file.seed = `${first.seed}/${generation}`;
      }
      return file;
    });
  };
}
