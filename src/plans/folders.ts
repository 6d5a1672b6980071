import { largest } from '../units/search.js';
import type { Extras } from './extras/extras.js';
import type { Group, ResolvedSpec } from './groups.js';
import { joinPath } from './paths.js';
import { type Sequence, sequence } from './sequence.js';
import { EvenTree } from './trees/even-tree.js';
import { DEFAULT_DEPTH, NaturalTree } from './trees/natural-tree.js';
import type { FolderClass, Tree } from './trees/tree.js';

/** The job's directory, or with `folderPerSize` a folder in it for each size. A tree spreads its groups' files. */
interface Base {
  path: string;
  tree: Tree;
  members: { group: Group; firstOrdinal: number }[];
}

/** The names of a folder's folders, and the indexes of its first files. */
export interface FolderContents {
  subfolders: Sequence<string>;
  indexes: Sequence<number>;
  /** Both lists rise, and the names have one length. */
  isRising?: boolean;
}

function namesIn(path: string): string[] {
  return path === '.' ? [] : path.split('/');
}

function treeOf({ spec: { tree }, seed }: ResolvedSpec, files: number): Tree {
  if (tree?.shape === 'natural') return new NaturalTree(files, tree.depth ?? DEFAULT_DEPTH, seed);
  return new EvenTree(files, tree?.depth ?? 0, tree?.fanout ?? 1);
}

function indexesOf({ members }: Base, ordinals: Sequence<number>): Sequence<number> {
  return sequence(ordinals.length, (place) => {
    const ordinal = ordinals.at(place)!;
    const { group, firstOrdinal } =
      members[largest(members.length - 1, (i) => members[i]!.firstOrdinal <= ordinal)]!;
    return group.start + ordinal - firstOrdinal;
  });
}

function joined<T>(first: Sequence<T>, second: Sequence<T>): Sequence<T> {
  const { length } = first;
  return sequence(length + second.length, (i) => (i < length ? first.at(i) : second.at(i - length))!);
}

/** The folders of a plan. They are the same in every generation. */
export class Folders {
  /** The job's directory and those above it, from the top. The volume's root is not among them. */
  readonly trunk: string[];
  private readonly bases = new Map<string, Base>();
  private readonly baseOfGroup = new Map<Group, { base: Base; firstOrdinal: number }>();

  constructor(
    private readonly resolved: ResolvedSpec,
    groups: Group[],
    private readonly extras: Extras,
    private readonly indexOfExtra: (extra: number) => number,
  ) {
    const { directory, spec } = resolved;
    const byBase = new Map<string, Group[]>();
    for (const group of groups) {
      const path = spec.folderPerSize ? joinPath(directory, group.label) : directory;
      if (!byBase.has(path)) byBase.set(path, []);
      byBase.get(path)!.push(group);
    }
    for (const [path, own] of byBase) {
      let files = 0;
      const members = own.map((group) => ({ group, firstOrdinal: (files += group.count) - group.count }));
      const base = { path, tree: treeOf(resolved, files), members };
      this.bases.set(path, base);
      for (const { group, firstOrdinal } of members) this.baseOfGroup.set(group, { base, firstOrdinal });
    }
    const names = this.bases.size === 0 ? [] : namesIn(directory);
    this.trunk = names.map((_, i) => names.slice(0, i + 1).join('/'));
  }

  /** The folder of a file of the first generation. */
  folderOf(group: Group, index: number): string {
    const { base, firstOrdinal } = this.baseOfGroup.get(group)!;
    const below = base.tree.pathTo(firstOrdinal + index - group.start);
    return below === '' ? base.path : base.path === '.' ? below.slice(1) : base.path + below;
  }

  has(folder: string): boolean {
    return this.open(folder) !== undefined;
  }

  /** Whether a folder of the plan is one that gets files. */
  holdsFiles(folder: string): boolean {
    return (this.open(folder)?.indexes.length ?? 0) > 0;
  }

  /** It gives nothing if the plan has no such folder. */
  open(folder: string): FolderContents | undefined {
    const [own, extra] = this.partsOf(folder);
    if (!own || !extra) return own ?? extra;
    return {
      subfolders: joined(own.subfolders, extra.subfolders),
      indexes: joined(own.indexes, extra.indexes),
    };
  }

  /** What the groups' files put into a folder, and what the extra entries do. */
  partsOf(folder: string): [own?: FolderContents, extra?: FolderContents] {
    const { directory, spec } = this.resolved;
    const names = namesIn(folder);
    const top = namesIn(directory).length + (spec.folderPerSize ? 1 : 0);
    const base = this.bases.get(names.slice(0, top).join('/') || '.');
    const branch = base?.tree.open(names.slice(top));
    const subfolders = branch?.subfolders ?? this.subfoldersAboveBases(folder);
    const others = this.extras.contents.get(folder);
    return [
      subfolders && {
        subfolders,
        indexes: branch ? indexesOf(base!, branch.ordinals) : [],
        isRising: base?.tree instanceof EvenTree,
      },
      others && {
        subfolders: [...others].filter((entry) => typeof entry === 'string'),
        indexes: [...others].filter((entry) => typeof entry === 'number').map(this.indexOfExtra),
      },
    ];
  }

  /** The folders from the bases down, in classes. */
  *census(): Generator<FolderClass & { nameBytes: number }> {
    for (const { tree } of this.bases.values()) {
      for (const folders of tree.census()) yield { ...folders, nameBytes: tree.nameBytes };
    }
    for (const [folder, { size }] of this.extras.contents) {
      if (folder !== this.resolved.directory) yield { count: 1, files: 0, subfolders: size, nameBytes: 64 };
    }
  }

  get count(): number {
    let count = this.trunk.length - (this.bases.has(this.resolved.directory) ? 1 : 0);
    for (const folders of this.census()) count += folders.count;
    return count;
  }

  /** The most that the names of a tree add to a path. */
  get treePathBytes(): number {
    const [{ tree } = { tree: undefined }] = this.bases.values();
    return tree ? tree.depth * (tree.nameBytes + 1) : 0;
  }

  /** Every folder, before those in it. `enters` is asked after each, and can leave those out. */
  *downwards(enters: () => boolean = () => true, parent = '.'): Generator<string> {
    for (const name of this.open(parent)?.subfolders ?? []) {
      const folder = joinPath(parent, name);
      yield folder;
      if (enters()) yield* this.downwards(enters, folder);
    }
  }

  /** Every folder, after those in it. */
  *upwards(parent = '.'): Generator<string> {
    for (const name of this.open(parent)?.subfolders ?? []) {
      const folder = joinPath(parent, name);
      yield* this.upwards(folder);
      yield folder;
    }
  }

  private subfoldersAboveBases(folder: string): string[] | undefined {
    const path = ['.', ...this.trunk];
    if (!path.includes(folder)) return undefined;
    const children = folder === path.at(-1) ? [...this.bases.keys()] : [path[path.indexOf(folder) + 1]!];
    return children.map((child) => namesIn(child).at(-1)!);
  }
}
