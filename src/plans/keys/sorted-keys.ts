// A plan's files and folders in the order of their keys, from any key on, by a depth-first walk.
import { LRUCache } from 'lru-cache';
import { KB, MB } from '../../units/size.js';
import type { FolderContents } from '../folders.js';
import { type Numbering, stemOf } from '../names.js';
import { joinPath } from '../paths.js';
import type { Plan } from '../plan.js';
import { type Entries, LAST, countWhile, fromKey, merged, toKey } from './entries.js';
import { numberedFilesFrom } from './numbered-files.js';
import { sortFiles, sortedFilesFrom } from './sorted-files.js';

const LIMITS = {
  /** The most files of one folder that are sorted. */
  sortedFiles: 100_000,
  /** When deletions leave no more of a larger plan, all its files are sorted together, and no empty folder is opened. */
  sparseFiles: 10_000,
};
/** What a file takes while its folder is sorted, beside its path. */
const SORTING_BYTES = 128;
const CACHE_ENTRY_BYTES = 2 * KB;
/** So few files are sorted about as soon as they are looked up. */
const FEW_FILES = 16;

function* subfoldersFrom(folder: string, { subfolders, isRising }: FolderContents, from: string): Entries {
  const keyOf = (name: string): string => toKey(`${joinPath(folder, name)}/`);
  const sorted = isRising ? undefined : Array.from(subfolders, keyOf).sort();
  const keyAt = (place: number): string => sorted?.[place] ?? keyOf(subfolders.at(place)!);
  const { length } = subfolders;
  for (let place = countWhile(length, (i) => keyAt(i) + LAST <= from); place < length; place++)
    yield { key: keyAt(place) };
}

export class SortedKeys {
  /** The most memory that it keeps. */
  readonly sharedBytes: number;
  /** For each folder that was listed lately: its sorted indexes, or if it is numbered, the first numbers that are added to it. */
  private readonly lists: LRUCache<string, Uint32Array>;
  private readonly numbering: Numbering | undefined;
  private largestFolder: number | undefined;

  constructor(
    private readonly plan: Plan,
    private readonly limits = LIMITS,
  ) {
    const { numbering } = plan.names;
    const isBroken = numbering?.isRenamedInLead && plan.generations?.percentages.rename;
    this.numbering = isBroken || plan.spec.tree?.shape === 'natural' ? undefined : numbering;
    this.sharedBytes = Math.min(MB, 16 * KB + 8 * plan.total);
    this.lists = new LRUCache({
      maxSize: this.sharedBytes,
      sizeCalculation: ({ byteLength }) => CACHE_ENTRY_BYTES + byteLength,
    });
  }

  /** Why the plan's keys cannot be listed, if they cannot. */
  get obstacle(): string | undefined {
    const { sortedFiles } = this.limits;
    if (this.sortedAtOnce <= sortedFiles) return undefined;
    const cure = this.plan.names.numbering?.isRenamedInLead
      ? 'end name in an extension, so that a rename leaves its start alone'
      : 'use a flat or even tree with a name that starts with {index}, after any fixed text';
    return `a folder has about ${this.sortedAtOnce} files, and a list can sort ${sortedFiles}. Spread them over more folders, or ${cure}.`;
  }

  /** The most memory that a walk holds. */
  get walkBytes(): number {
    return this.sortedAtOnce * (SORTING_BYTES + this.pathBytes);
  }

  /** About the most that a path takes. */
  get pathBytes(): number {
    const { folders, resolved, longestNames } = this.plan;
    const lengths = longestNames.map((name) => Buffer.byteLength(`${resolved.directory}/${name}`));
    return folders.treePathBytes + Math.max(...lengths);
  }

  /** A folder comes before what it holds, and may hold no file. */
  *from(key: string): Entries {
    const { plan } = this;
    if (!this.isSparse) return yield* this.walk('.', key);
    const pathAt = (index: number): string => plan.fileAt(index)!.path;
    const indexes = (): number[] => [...plan.indexesSince(plan.generation)];
    const sorted = this.lists.get('.') ?? this.keep('.', yield* sortFiles(plan, indexes(), pathAt));
    yield* sortedFilesFrom(plan, sorted, key);
  }

  /** Whether there is any file in a folder or below it. */
  *holdsFiles(folder: string): Generator<undefined, boolean> {
    const { subfolders, indexes } = this.plan.folders.open(folder)!;
    for (const index of this.plan.indexesLike(indexes)) {
      if (index !== undefined) return true;
      yield;
    }
    for (const name of subfolders) if (yield* this.holdsFiles(joinPath(folder, name))) return true;
    return false;
  }

  private get isSparse(): boolean {
    const { filesTotal, firstTotal } = this.plan;
    return filesTotal <= this.limits.sparseFiles && firstTotal > this.limits.sparseFiles;
  }

  /** About the most files that a walk sorts together. */
  private get sortedAtOnce(): number {
    const { folders, filesTotal, firstTotal, extras } = this.plan;
    if (this.isSparse) return filesTotal;
    if (this.numbering) return 0;
    this.largestFolder ??= [...folders.census()].reduce((most, { files }) => Math.max(most, files), 0);
    return Math.round(this.largestFolder * Math.max(1, (filesTotal - extras.files.length) / firstTotal));
  }

  private *walk(folder: string, from: string): Entries {
    const [own, extra] = this.plan.folders.partsOf(folder);
    const lists = [own, extra].flatMap((part) =>
      part?.subfolders.length ? [subfoldersFrom(folder, part, from)] : [],
    );
    if (own?.indexes.length) lists.push(...(yield* this.filesFrom(folder, own, from)));
    if (extra?.indexes.length)
      lists.push(sortedFilesFrom(this.plan, yield* sortFiles(this.plan, extra.indexes, () => ''), from));
    for (const entry of lists.length === 1 ? lists[0]! : merged(lists)) {
      if (!entry || entry.key >= from) yield entry;
      if (entry && !entry.file) yield* this.walk(fromKey(entry.key.slice(0, -1)), from);
    }
  }

  private *filesFrom(
    path: string,
    { indexes }: FolderContents,
    from: string,
  ): Generator<undefined, Entries[]> {
    const { plan, numbering } = this;
    if (numbering) {
      const firstAdded = this.lists.get(path) ?? (yield* this.firstAddedTo(path, indexes));
      return numberedFilesFrom(plan, numbering, { path, first: indexes, firstAdded }, from);
    }
    const startOf = (index: number): string =>
      plan.generations?.percentages.recase ? '' : stemOf(plan.firstNameAt(index));
    const sorted =
      this.lists.get(path) ?? this.keep(path, yield* sortFiles(plan, plan.indexesLike(indexes), startOf));
    return [sortedFilesFrom(plan, sorted, from)];
  }

  private *firstAddedTo(
    path: string,
    indexes: FolderContents['indexes'],
  ): Generator<undefined, Uint32Array | undefined> {
    const { generations } = this.plan;
    if (!generations?.added || indexes.length > this.limits.sortedFiles) return undefined;
    const numbers = new Uint32Array(indexes.length);
    for (let place = 0; place < numbers.length; place++) {
      numbers[place] = generations.firstAddedLike(indexes.at(place)!);
      if (place % FEW_FILES === 0) yield;
    }
    return this.keep(path, numbers.sort());
  }

  private keep(folder: string, list: Uint32Array): Uint32Array {
    if (list.length > FEW_FILES) this.lists.set(folder, list);
    return list;
  }
}
