// What each change does to a file.
import { fractions, keyOf } from '../content/key.js';
import { findKind } from '../content/registry.js';
import { KB, MB } from '../units/size.js';
import type { TimeRange } from './attributes.js';
import type { Change, FileEvent, Generations } from './generations.js';
import type { Group, GroupContent } from './groups.js';
import { renamed } from './names.js';
import type { PlannedFile } from './planned-file.js';

/** Each step has an hour of its own, after the first generation's newest time. */
export const STEP_SECONDS = 3600;
/** No change lies this near to the end of its hour, so the next one is newer on any filesystem. */
const GAP_SECONDS = 60;
/** In a smaller file, another seed may give the same bytes. */
const MIN_SEEDED_BYTES = 4 * KB;

function appendedBytes(firstBytes: number): number {
  return Math.max(64, Math.min(MB, Math.ceil(firstBytes / 10)));
}

/** A modified file keeps its size, unless that might keep its bytes too. */
function modifiedBytes({ parameters }: GroupContent, firstBytes: number): number {
  return firstBytes < MIN_SEEDED_BYTES || findKind(parameters.kind).ignoresSeed ? 1 : 0;
}

/** The most that a group's file can have grown to. */
export function grownBytes(group: Group, { percentages, last }: Generations): number {
  const appended = percentages.append > 0 ? appendedBytes(group.maxBytes) : 0;
  const modified = percentages.modify > 0 ? modifiedBytes(group, group.minBytes) : 0;
  return group.maxBytes + last * Math.max(appended, modified);
}

/** The one change that stands for several. A new name counts most, because a backup takes the file for a new one. */
export function netChange(events: FileEvent[]): Change | undefined {
  const has = (wanted: Change): boolean => events.some(({ change }) => change === wanted);
  if (has('add') && has('delete')) return undefined;
  return (['add', 'delete', 'rename', 'modify', 'append', 'touch'] as const).find(has);
}

/** Returns a function that gives a file as it is after each of its events, from the file as it was first drawn. */
export function versionMaker(
  times: TimeRange,
  seed: string,
): (first: PlannedFile, events: FileEvent[]) => (PlannedFile | undefined)[] {
  const fraction = fractions(keyOf('change times', seed));
  return (first, events) => {
    const { index, group, path } = first;
    const nameAt = path.lastIndexOf('/') + 1;
    let renames = 0;
    let file = first;
    return events.map(({ generation, change }) => {
      if (change === 'delete') return undefined;
      if (change === 'rename')
        return (file = { ...file, path: path.slice(0, nameAt) + renamed(path.slice(nameAt), ++renames) });
      const second =
        GAP_SECONDS + Math.floor(fraction(1024 * index + generation) * (STEP_SECONDS - 2 * GAP_SECONDS));
      file = { ...file, modified: times.to + (generation - 1) * STEP_SECONDS + second };
      if (change === 'append') file.bytes += appendedBytes(first.bytes);
      if (change === 'modify') {
        file.bytes += modifiedBytes(group, first.bytes);
        file.seed = `${first.seed}/${generation}`;
      }
      return file;
    });
  };
}
