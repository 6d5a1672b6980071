import { sequence } from '../sequence.js';
import type { Branch, FolderClass, Tree } from './tree.js';

/** Files go to the leaves in rotation: the digits of a file's ordinal, in base `fanout`, name the folders down to its leaf. */
export class EvenTree implements Tree {
  readonly nameBytes = 8;

  constructor(
    private readonly files: number,
    readonly depth: number,
    private readonly fanout: number,
  ) {}

  pathTo(ordinal: number): string {
    let path = '';
    for (let level = 0, rest = ordinal; level < this.depth; level++, rest = Math.floor(rest / this.fanout))
      path += `/${this.nameOf(rest % this.fanout)}`;
    return path;
  }

  open(names: string[]): Branch | undefined {
    const { files, depth, fanout } = this;
    const digits = names.map((name) => Number(name.slice(1)) - 1);
    const isNamed = digits.every(
      (digit, i) =>
        Number.isInteger(digit) && digit >= 0 && digit < fanout && this.nameOf(digit) === names[i],
    );
    // The ordinal of the first file that goes through the folder. The others follow at a stride.
    const first = digits.reduceRight((sum, digit) => sum * fanout + digit, 0);
    if (!isNamed || names.length > depth || first >= files) return undefined;
    const stride = fanout ** names.length;
    const count = Math.ceil((files - first) / stride);
    if (names.length === depth)
      return { subfolders: [], ordinals: sequence(count, (i) => first + i * stride) };
    return { subfolders: sequence(Math.min(fanout, count), (digit) => this.nameOf(digit)), ordinals: [] };
  }

  *census(): Generator<FolderClass> {
    let count = 1;
    for (let level = 0; level < this.depth; level++) {
      const below = Math.min(this.files, count * this.fanout);
      yield { count, files: 0, subfolders: Math.ceil(below / count) };
      count = below;
    }
    yield { count, files: Math.ceil(this.files / count), subfolders: 0 };
  }

  private nameOf(digit: number): string {
    return `d${String(digit + 1).padStart(String(this.fanout).length, '0')}`;
  }
}
