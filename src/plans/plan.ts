import { BallastError, quote, within } from '../errors.js';
import { digitsOf } from '../units/digits.js';
import { drawTimes } from './attributes.js';
import { checkName, foldCase, joinPath } from './paths.js';
import { Folders } from './folders.js';
import { type Group, type ResolvedSpec, groupsOf } from './groups.js';
import { type Names, namesOf } from './names.js';

/** The most files, and the most folders, of one job. */
export const MAX_FILES = 100_000_000;
/** The most files of all shards together. It keeps an index within 32 bits. */
const MAX_SHARDED_FILES = 4_000_000_000;
/** Up to this many files, a name needs no {index}: the paths are compared instead. */
const MAX_COMPARED_FILES = 10_000;

export type OwnOptions = Partial<Record<'needle' | 'label', string>>;

export interface PlannedFile {
  /** Its place among the files of all shards, from 0. */
  index: number;
  /** Both are from the volume's root. */
  folder: string;
  path: string;
  bytes: number;
  seed: string;
  group: Group;
  /** Its own needle and label, if the group's have `{index}` in them. */
  ownOptions?: OwnOptions;
  /** With `fileTimes`: its modification time, in seconds since 1970. */
  modified?: number;
}

/** A job's files. Each is derived from its position, so the list is never held. */
export class Plan {
  readonly groups: Group[];
  readonly folders: Folders;
  /** The files of this shard. */
  readonly count: number;
  /** The files of all shards. */
  readonly total: number;
  private readonly names: Names;
  private readonly timeAt: ((index: number) => number) | undefined;
  private readonly shard: { index: number; count: number };
  /** The index of each group's first file. */
  private readonly starts: number[] = [];

  constructor(readonly resolved: ResolvedSpec) {
    this.groups = groupsOf(resolved);
    this.folders = new Folders(resolved, this.groups);
    this.shard = resolved.spec.shard ?? { index: 0, count: 1 };
    this.total = this.groups.reduce((start, { count }) => (this.starts.push(start), start + count), 0);
    this.count = this.positionOf(this.total);
    this.names = namesOf(resolved, this.total);
    this.timeAt = resolved.times && drawTimes(resolved.times, resolved.seed);
  }

  /** `position` counts this shard's files, from 0. */
  file(position: number): PlannedFile {
    return this.fileAt(this.shard.index + position * this.shard.count);
  }

  /** The file, of any shard, that has a path. If names are unique, the time that this takes does not grow with the plan. */
  fileWith(path: string): PlannedFile | undefined {
    for (const index of this.names.indexesIn(path.slice(path.lastIndexOf('/') + 1))) {
      const file = index >= 0 && index < this.total ? this.fileAt(index) : undefined;
      if (file?.path === path) return file;
    }
    return undefined;
  }

  /** What a folder holds: the paths of folders, or the files of all shards. It gives nothing if there is no such folder. */
  entriesOf(folder: string): Iterable<string | PlannedFile> | undefined {
    return this.folders.entriesOf(folder, (group, indexInGroup) =>
      this.fileAt(this.starts[this.groups.indexOf(group)]! + indexInGroup),
    );
  }

  /** The sizes of the files from a position on. Files of a fixed size come as one run. */
  *sizes(from = 0): Generator<{ bytes: number; count: number }> {
    for (const [i, group] of this.groups.entries()) {
      const first = Math.max(from, this.positionOf(this.starts[i]!));
      const end = this.positionOf(this.starts[i]! + group.count);
      if (group.minBytes === group.maxBytes) yield { bytes: group.minBytes, count: Math.max(0, end - first) };
      else {
        for (let position = first; position < end; position++) {
          yield { bytes: group.sizeAt(this.shard.index + position * this.shard.count), count: 1 };
        }
      }
    }
  }

  /** The first files, and the first of each group. */
  sample(count: number): PlannedFile[] {
    const positions = new Set([
      ...Array(count).keys(),
      ...this.starts.map((start) => this.positionOf(start)),
    ]);
    return [...positions].filter((position) => position < this.count).map((position) => this.file(position));
  }

  /** Indexes are padded to one width, so no file's needle is the start of another's. Revision 1 plants a needle as typed. */
  ownOptionsOf({ parameters }: Group, index: number): OwnOptions | undefined {
    let own: OwnOptions | undefined;
    for (const name of ['needle', 'label'] as const) {
      const text = parameters[name];
      if (
        typeof text !== 'string' ||
        !text.includes('{index}') ||
        (name === 'needle' && parameters.revision === 1)
      )
        continue;
      own = { ...own, [name]: text.replaceAll('{index}', this.names.indexOf(index)) };
    }
    return own;
  }

  /** For each group, a name that is as long as any of its files has. */
  get longestNames(): string[] {
    return this.groups.map((group) => this.names.longestIn(group));
  }

  /** Whether any number of files would each get a name of their own. */
  get hasUniqueNames(): boolean {
    return this.names.isUnique;
  }

  /** Refuses a plan that is too large, has an unfit name, or gives two files one path. */
  check(ignoresCase = false): void {
    const limits = [
      [this.count, MAX_FILES, 'files'],
      [this.total, MAX_SHARDED_FILES, 'files in all shards'],
      [this.folders.count, MAX_FILES, 'folders'],
    ] as const;
    for (const [count, max, what] of limits) {
      if (count <= max) continue;
      throw new BallastError('too_many_files', `The plan has ${count} ${what}, and the most is ${max}.`);
    }
    for (const name of this.longestNames) within('name and prefix', () => checkName(name));
    if (this.names.isUnique) return;
    const paths = new Set<string>();
    for (let index = 0; index < this.total; index++) {
      const { path } = this.fileAt(index);
      const key = ignoresCase ? foldCase(path) : path;
      if (paths.has(key) || this.total > MAX_COMPARED_FILES) {
        throw new BallastError(
          'invalid_path',
          `name: two files could get the path ${quote(path)}. Add {index} or {random}.`,
        );
      }
      paths.add(key);
    }
  }

  /** How many of this shard's files come before an index. */
  private positionOf(index: number): number {
    return Math.max(0, Math.ceil((index - this.shard.index) / this.shard.count));
  }

  private fileAt(index: number): PlannedFile {
    const at = this.starts.findLastIndex((start) => start <= index);
    const group = this.groups[at]!;
    const bytes = group.sizeAt(index);
    const folder = this.folders.folderOf(group, index - this.starts[at]!);
    const path = joinPath(folder, this.names.nameOf(index, bytes, group));
    const seed = `${this.resolved.seed}/${digitsOf(index + 1)}`;
    return {
      index,
      folder,
      path,
      bytes,
      seed,
      group,
      ownOptions: this.ownOptionsOf(group, index),
      modified: this.timeAt?.(index),
    };
  }
}
