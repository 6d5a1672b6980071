import type { Group, ResolvedSpec } from './groups.js';
import { joinPath } from './paths.js';

/** A folder at or below a base. `ordinal` is that of the first file which goes through it. */
interface Place {
  base: string;
  level: number;
  ordinal: number;
}

function namesIn(path: string): string[] {
  return path === '.' ? [] : path.split('/');
}

/**
 * The folders of a plan. A base is the job's directory, or a folder in it for each size. With a tree, a base's
 * files go to its leaves in rotation: the digits of a file's ordinal, in base `fanout`, name the folders down to its leaf.
 */
export class Folders {
  /** How many files each base has. */
  private readonly bases = new Map<string, number>();
  private readonly places = new Map<Group, { base: string; firstOrdinal: number }>();
  private readonly depth: number;
  private readonly fanout: number;

  constructor(
    private readonly resolved: ResolvedSpec,
    groups: Group[],
  ) {
    const { folderPerSize, tree } = resolved.spec;
    [this.depth, this.fanout] = [tree?.depth ?? 0, tree?.fanout ?? 1];
    for (const group of groups) {
      const base = folderPerSize ? joinPath(resolved.directory, group.label) : resolved.directory;
      const firstOrdinal = this.bases.get(base) ?? 0;
      this.places.set(group, { base, firstOrdinal });
      this.bases.set(base, firstOrdinal + group.count);
    }
  }

  folderOf(group: Group, indexInGroup: number): string {
    const { base, firstOrdinal } = this.places.get(group)!;
    return this.branch(base, firstOrdinal + indexInGroup, this.depth);
  }

  /** Whether a folder of the plan is one that gets files. The others get only folders. */
  isLeaf(folder: string): boolean {
    const { directory, spec } = this.resolved;
    return namesIn(folder).length === namesIn(directory).length + (spec.folderPerSize ? 1 : 0) + this.depth;
  }

  has(folder: string): boolean {
    if (this.trunk.includes(folder)) return true;
    return this.placeOf(folder) !== undefined;
  }

  /** The paths of a folder's folders, or else its files. It gives nothing if the plan has no such folder. */
  entriesOf<File>(
    folder: string,
    fileOf: (group: Group, indexInGroup: number) => File,
  ): Iterable<string | File> | undefined {
    const place = this.placeOf(folder);
    if (place) return place.level < this.depth ? this.branchesOf(place) : this.filesOf(place, fileOf);
    if (folder === this.resolved.directory) return this.bases.keys();
    const path = ['.', ...this.trunk];
    return path.includes(folder) ? [path[path.indexOf(folder) + 1]!] : undefined;
  }

  /** The job's directory and those above it, from the top. The volume's root is not among them. */
  get trunk(): string[] {
    const names = namesIn(this.resolved.directory);
    return this.bases.size === 0 ? [] : names.map((_, i) => names.slice(0, i + 1).join('/'));
  }

  /** The folders below the job's directory, a level at a time: how many, and how many names each holds at most. */
  *levels(): Generator<{ base: string; level: number; folders: number; entries: number; isLeaf: boolean }> {
    for (const [base, files] of this.bases) {
      const widthAt = (level: number): number => {
        let width = 1;
        for (let i = 0; i < level; i++) width = Math.min(files, width * this.fanout);
        return width;
      };
      for (let level = 0; level <= this.depth; level++) {
        const [folders, isLeaf] = [widthAt(level), level === this.depth];
        yield {
          base,
          level,
          folders,
          entries: Math.ceil((isLeaf ? files : widthAt(level + 1)) / folders),
          isLeaf,
        };
      }
    }
  }

  get count(): number {
    const below = [...this.levels()].reduce((sum, { folders }) => sum + folders, 0);
    return this.trunk.length + below - (this.bases.has(this.resolved.directory) ? 1 : 0);
  }

  /** Every folder, parents before their children, or the other way round. */
  *all(direction: 'down' | 'up' = 'down'): Generator<string> {
    const levels = [...this.levels()];
    if (direction === 'down') yield* this.trunk;
    for (const { base, level, folders } of direction === 'down' ? levels : levels.reverse()) {
      if (level === 0 && base === this.resolved.directory) continue;
      for (let ordinal = 0; ordinal < folders; ordinal++) yield this.branch(base, ordinal, level);
    }
    if (direction === 'up') yield* this.trunk.reverse();
  }

  private placeOf(folder: string): Place | undefined {
    const top = namesIn(this.resolved.directory).length + (this.resolved.spec.folderPerSize ? 1 : 0);
    const names = namesIn(folder);
    const [base, level] = [names.slice(0, top).join('/') || '.', names.length - top];
    const ordinal = names
      .slice(top)
      .reduceRight((sum, name) => sum * this.fanout + Number(name.slice(1)) - 1, 0);
    const isInPlan =
      level <= this.depth &&
      Number.isInteger(ordinal) &&
      ordinal >= 0 &&
      ordinal < (this.bases.get(base) ?? 0);
    return isInPlan && this.branch(base, ordinal, level) === folder ? { base, level, ordinal } : undefined;
  }

  private *branchesOf({ base, level, ordinal }: Place): Generator<string> {
    const stride = this.fanout ** level;
    const end = Math.min(this.bases.get(base)!, stride * this.fanout);
    for (let next = ordinal; next < end; next += stride) yield this.branch(base, next, level + 1);
  }

  private *filesOf<File>(leaf: Place, fileOf: (group: Group, indexInGroup: number) => File): Generator<File> {
    const stride = this.fanout ** leaf.level;
    for (const [group, { base, firstOrdinal }] of this.places) {
      if (base !== leaf.base) continue;
      const turns = Math.max(0, Math.ceil((firstOrdinal - leaf.ordinal) / stride));
      for (let i = leaf.ordinal + turns * stride - firstOrdinal; i < group.count; i += stride)
        yield fileOf(group, i);
    }
  }

  private branch(base: string, ordinal: number, levels: number): string {
    let path = base;
    for (let level = 0, rest = ordinal; level < levels; level++, rest = Math.floor(rest / this.fanout)) {
      path = joinPath(path, `d${String((rest % this.fanout) + 1).padStart(String(this.fanout).length, '0')}`);
    }
    return path;
  }
}
