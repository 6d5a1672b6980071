import type { Group, ResolvedSpec } from './groups.js';
import { joinPath } from './paths.js';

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
    const top = namesIn(this.resolved.directory).length + (this.resolved.spec.folderPerSize ? 1 : 0);
    const names = namesIn(folder);
    const ordinal = names
      .slice(top)
      .reduceRight((sum, name) => sum * this.fanout + Number(name.slice(1)) - 1, 0);
    return ordinal < (this.bases.get(names.slice(0, top).join('/') || '.') ?? 0);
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

  private branch(base: string, ordinal: number, levels: number): string {
    let path = base;
    for (let level = 0, rest = ordinal; level < levels; level++, rest = Math.floor(rest / this.fanout)) {
      path = joinPath(path, `d${String((rest % this.fanout) + 1).padStart(String(this.fanout).length, '0')}`);
    }
    return path;
  }
}
