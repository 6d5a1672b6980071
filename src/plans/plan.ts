import { digitsOf } from '../units/digits.js';
import { drawTimes } from './attributes.js';
import { Extras } from './extras/extras.js';
import { Folders } from './folders.js';
import { Generations, generationsOf, percentagesOf } from './generations.js';
import { type Group, type GroupContent, type OwnOptions, type ResolvedSpec, groupsOf } from './groups.js';
import type { History } from './history.js';
import type { JobSpec } from './job-spec.js';
import { type Names, namesOf, renamed } from './names.js';
import { foldCase, joinPath } from './paths.js';
import type { PlannedFile } from './planned-file.js';
import { expandPreset } from './presets.js';
import type { SizeRun } from './stratified-sizes.js';
import { grownBytes, netChange, shrunkBytes, versionMaker } from './versions.js';

/**
 * A job's files. Each is derived from its index, so the list is never held. The first generation has the first indexes,
 * then come the awkward names, and then the files that later generations add. A deleted file's index stays unused.
 * Shards take these indexes in rotation. Special files have the indexes after them, and are all the first shard's.
 *
 * An index names a file everywhere. Two other ways to count are derived from it. A position counts the files of one
 * shard: in shard 1 of 3, the indexes 1, 4 and 7 have the positions 0, 1 and 2. A number counts the files that can
 * change, and so leaves out the awkward names.
 */
export class Plan {
  /** The job's spec, with its preset written out. */
  readonly spec: JobSpec;
  readonly groups: Group[];
  readonly extras: Extras;
  readonly folders: Folders;
  readonly generation: number;
  /** The files that the groups of all shards start with. */
  readonly firstTotal: number;
  /** The indexes that the shards share out. */
  readonly total: number;
  /** The files that all shards have now. */
  readonly filesTotal: number;
  /** The indexes of this shard, which a position counts from 0. The special files have the positions from `ordinaryCount` on. */
  readonly count: number;
  readonly ordinaryCount: number;
  /** How many extra entries have indexes among the shared ones. */
  readonly sharedExtras: number;
  readonly generations: Generations | undefined;
  readonly names: Names;
  private readonly versionsOf: ReturnType<typeof versionMaker> | undefined;
  private readonly timeAt: ((index: number) => number) | undefined;
  private readonly shard: { index: number; count: number };
  /** The files whose names do not lead back to them, by their path without its letter case. */
  private listed: Map<string, number[]> | undefined;

  constructor(readonly resolved: ResolvedSpec) {
    const { seed, times } = resolved;
    this.spec = expandPreset({ ...resolved.spec, revision: resolved.revision });
    const expanded = { ...resolved, spec: this.spec };
    this.groups = groupsOf(expanded, resolved.spec.preset).filter(({ count }) => count > 0);
    this.firstTotal = this.groups.reduce((sum, { count }) => sum + count, 0);
    this.extras = new Extras(expanded);
    this.sharedExtras = this.extras.files.filter(({ special }) => !special).length;
    this.folders = new Folders(expanded, this.groups, this.extras, (extra) => this.indexOfExtra(extra));
    this.generation = generationsOf(this.spec).to;
    if (this.generation > 0) {
      this.generations = new Generations(percentagesOf(this.spec)!, this.firstTotal, this.generation, seed);
      this.versionsOf = versionMaker(times!, seed);
    }
    const specialCount = this.extras.files.length - this.sharedExtras;
    this.total = this.firstTotal + this.sharedExtras + (this.generations?.added ?? 0);
    this.filesTotal = this.total - (this.generations?.deleted ?? 0) + specialCount;
    this.shard = this.spec.shard ?? { index: 0, count: 1 };
    this.ordinaryCount = this.positionOf(this.total);
    this.count = this.ordinaryCount + specialCount;
    this.names = namesOf(expanded, this.firstTotal, this.total);
    this.timeAt = times && drawTimes(times, seed);
  }

  indexAt(position: number): number {
    if (position >= this.ordinaryCount) return this.total + position - this.ordinaryCount;
    return this.shard.index + position * this.shard.count;
  }

  /** How many of this shard's indexes come before an index. */
  positionOf(index: number): number {
    if (index > this.total) return this.ordinaryCount + index - this.total;
    return Math.max(0, Math.ceil((index - this.shard.index) / this.shard.count));
  }

  isInShard(index: number): boolean {
    return index >= this.total || index % this.shard.count === this.shard.index;
  }

  /** This shard's file at a position, unless it has been deleted. */
  file(position: number): PlannedFile | undefined {
    return this.fileAt(this.indexAt(position));
  }

  fileAt(index: number): PlannedFile | undefined {
    const number = this.numberOf(index);
    if (number === undefined || !this.generations) return this.firstVersionAt(index);
    if (this.generations.isDeleted(number)) return undefined;
    const first = this.firstVersionAt(index);
    return this.versionsOf!(first, this.groupOf(number), this.generations.eventsOf(number)).at(-1) ?? first;
  }

  /** In rising order, the shared indexes whose files are there in a generation or later. Long runs of deleted ones are skipped. */
  *indexesSince(generation: number): Generator<number> {
    const { generations, firstTotal, sharedExtras, total } = this;
    if (generations) {
      yield* generations.firstSurvivors(generation);
      for (let extra = 0; extra < sharedExtras; extra++) yield firstTotal + extra;
    }
    for (
      let index = generations ? generations.oldestAdded(generation) + sharedExtras : 0;
      index < total;
      index++
    )
      yield index;
  }

  /** It gives nothing for a file that no step after the generation `since` has changed. */
  historyOf(index: number, since = 0): History | undefined {
    const number = this.numberOf(index);
    const recent = number === undefined ? undefined : this.generations?.eventsOf(number, since);
    if (!recent?.length) return undefined;
    const events = since === 0 ? recent : this.generations!.eventsOf(number!);
    const first = this.firstVersionAt(index);
    const versions = [
      events[0]!.change === 'add' ? undefined : first,
      ...this.versionsOf!(first, this.groupOf(number!), events),
    ].slice(-1 - recent.length);
    const former = recent.flatMap(({ generation }, i) =>
      versions[i] ? { file: versions[i], generation: generation - 1 } : [],
    );
    const addedIn = recent[0]!.change === 'add' ? recent[0]!.generation : undefined;
    const [before, now] = [versions[0], versions.at(-1)];
    return { change: netChange(recent, before, now), before, now, addedIn, former: former.reverse() };
  }

  /** The few indexes, of any shard, whose files may have or have had a path, in any letter case or Unicode form. */
  indexesNear(path: string): number[] {
    const named = this.names.isUnique ? this.names.indexesIn(path.slice(path.lastIndexOf('/') + 1)) : [];
    const indexes = named.filter((index) => index >= 0 && index < this.total);
    this.listed ??= this.listPaths();
    return this.listed.size === 0 ? indexes : [...indexes, ...(this.listed.get(foldCase(path)) ?? [])];
  }

  /** The file, of any shard, that has a path. */
  fileWith(path: string): PlannedFile | undefined {
    for (const index of this.indexesNear(path)) {
      const file = this.fileAt(index);
      if (file?.path === path) return file;
    }
    return undefined;
  }

  /** What a folder of the plan holds: the paths of folders, and the files of all shards, with a gap for each deleted one. */
  *entriesOf(folder: string): Generator<string | PlannedFile | undefined> {
    const { subfolders, indexes } = this.folders.open(folder)!;
    for (const name of subfolders) yield joinPath(folder, name);
    for (const index of this.indexesLike(indexes)) yield index === undefined ? undefined : this.fileAt(index);
  }

  /** Of some first files, those that are left and those that were added to their folders, with a gap for each deleted one. */
  *indexesLike(first: Iterable<number>): Generator<number | undefined> {
    const { generations } = this;
    for (const index of first) {
      const canChange = generations && index < this.firstTotal;
      yield canChange && generations.isDeleted(index) ? undefined : index;
      if (canChange) for (const number of generations.addedLike(index)) yield number + this.sharedExtras;
    }
  }

  /** The sizes of the files from a position on. Files that are known to take the same room come as one run. */
  *sizes(from = 0): Generator<SizeRun & Pick<PlannedFile, 'special'>> {
    for (const { start, count, minBytes, maxBytes, runs, sizeAt } of this.generations ? [] : this.groups) {
      const first = Math.max(from, this.positionOf(start));
      const end = this.positionOf(start + count);
      if (minBytes === maxBytes) yield { bytes: minBytes, count: Math.max(0, end - first) };
      else if (runs && end - first === count) yield* runs;
      else
        for (let position = first; position < end; position++)
          yield { bytes: sizeAt(this.indexAt(position)), count: 1 };
    }
    const rest = Math.max(from, this.generations ? 0 : this.positionOf(this.firstTotal));
    for (let position = rest; position < this.count; position++) {
      const file = this.file(position);
      yield { bytes: file?.bytes ?? 0, count: file ? 1 : 0, special: file?.special };
    }
  }

  /** The first files, and the first of each group. Where those may have been deleted, the last ones too. */
  sample(count: number): PlannedFile[] {
    const first = [...Array(count).keys()];
    const positions = new Set([
      ...first,
      ...this.groups.map(({ start }) => this.positionOf(start)),
      ...(this.generations?.deleted ? first.map((back) => Math.max(0, this.count - 1 - back)) : []),
    ]);
    return [...positions].flatMap((position) => (position < this.count && this.file(position)) || []);
  }

  /** Indexes are padded to one width, so no file's needle is the start of another's. */
  ownOptionsOf({ parameters, indexedOptions = [] }: GroupContent, index: number): OwnOptions | undefined {
    let own: OwnOptions | undefined;
    for (const name of indexedOptions)
      own = { ...own, [name]: String(parameters[name]).replaceAll('{index}', this.names.indexOf(index)) };
    return own;
  }

  /** No file of the group is larger than this. */
  largestIn(group: Group): number {
    return this.generations ? grownBytes(group, this.generations) : group.maxBytes;
  }

  /** No file of the group is smaller than this. */
  smallestIn(group: Group): number {
    return this.generations?.percentages.shrink ? shrunkBytes(group) : group.minBytes;
  }

  /** For each group, a name that is as long as any of its files has. */
  get longestNames(): string[] {
    const renames = this.generations?.percentages.rename ? this.generation : 0;
    return this.groups.map((group) => renamed(this.names.longestIn(group), renames));
  }

  /** Whether any number of files would each get a name of their own. */
  get hasUniqueNames(): boolean {
    return this.names.isUnique;
  }

  /** The folder of a file that is no extra entry. */
  folderAt(index: number): string {
    const number = this.numberOf(index)!;
    const prototype = this.generations?.prototypeOf(number) ?? number;
    return this.folders.folderOf(this.groupAt(prototype), prototype);
  }

  /** The name that such a file had at first. */
  firstNameAt(index: number): string {
    const group = this.groupOf(this.numberOf(index)!);
    return this.names.nameOf(index, this.names.showsSize ? group.sizeAt(index) : 0, group);
  }

  /** A file's number among those that can change. An extra entry has none. */
  private numberOf(index: number): number | undefined {
    if (index < this.firstTotal) return index;
    const number = index - this.sharedExtras;
    return number < this.firstTotal || index >= this.total ? undefined : number;
  }

  private groupAt(index: number): Group {
    return this.groups.findLast(({ start }) => start <= index)!;
  }

  private groupOf(number: number): Group {
    return this.groupAt(this.generations?.prototypeOf(number) ?? number);
  }

  private indexOfExtra(extra: number): number {
    return extra < this.sharedExtras ? this.firstTotal + extra : this.total + extra - this.sharedExtras;
  }

  private listPaths(): Map<string, number[]> {
    const listed = new Map<string, number[]>();
    const named = Array(this.names.isUnique ? 0 : this.firstTotal).keys();
    for (const index of [...named, ...this.extras.files.map((_, extra) => this.indexOfExtra(extra))]) {
      const key = foldCase(this.firstVersionAt(index).path);
      listed.set(key, [...(listed.get(key) ?? []), index]);
    }
    return listed;
  }

  private extraAt(index: number): PlannedFile {
    const extra = index < this.total ? index - this.firstTotal : index - this.total + this.sharedExtras;
    const { original, ...entry } = this.extras.files[extra]!;
    // Few tools keep the time of a symbolic link, so the plan gives it none.
    const modified =
      entry.special?.target === undefined ? this.timeAt?.(this.firstTotal + original) : undefined;
    return { index, ...entry, modified };
  }

  /** A file as it was first drawn, before any change. */
  firstVersionAt(index: number): PlannedFile {
    const number = this.numberOf(index);
    if (number === undefined) return this.extraAt(index);
    const modified = this.timeAt?.(index);
    const prototype = this.generations?.prototypeOf(number) ?? number;
    const group = this.groupAt(prototype);
    const bytes = group.sizeAt(index);
    const folder = this.folders.folderOf(group, prototype);
    const path = joinPath(folder, this.names.nameOf(index, bytes, group));
    const seed = `${this.resolved.seed}/${digitsOf(index + 1)}`;
    return { index, folder, path, bytes, seed, group, ownOptions: this.ownOptionsOf(group, index), modified };
  }
}
