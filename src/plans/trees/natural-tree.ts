// Folders as people make them. A folder keeps some of its files, and shares the rest unevenly among its subfolders.
// How it does so, its shape, follows from its number of files, its level and one of a few variants. Those numbers are
// rounded, so even 100 million files have only a few thousand shapes, and the folders can be counted without a walk.
import { fractions, keyOf } from '../../content/core/key.js';
import { largest } from '../../units/search.js';
import { FOLDER_NAMES, NAMES_IN_LIST } from '../office-words.js';
import { type Permutation, permutation } from '../permutation.js';
import { sequence } from '../sequence.js';
import type { Branch, FolderClass, Tree } from './tree.js';

export const DEFAULT_DEPTH = 8;
const VARIANTS = 6;
const USUAL_FILES = 10;
const MAX_SHARES = 24;
/** So few files are not worth a subfolder. */
const FEW_FILES = 3;
/** A folder of up to so many files has no subfolders, by its variant. */
const LEAF_FILES = [600, 60, 24, 12, 8, FEW_FILES];
/** Files lie in runs of this many with consecutive numbers, so a folder has several of a kind. */
const RUN_FILES = 3;

/** Its own files have the first places, and then come those of each subfolder. */
interface Shape {
  ownFiles: number;
  children: { start: number; files: number; variant: number }[];
}

interface Folder {
  /** The place of its first file. */
  start: number;
  level: number;
  shape: Shape;
}

/** Keeps the three highest bits. */
function rounded(files: number): number {
  let unit = 1;
  while (files >= 8 * unit) unit *= 2;
  return files - (files % unit);
}

/** The fanout at which so many levels would leave the usual number of files in a folder. */
function fanoutFor(files: number, levels: number): number {
  const leaves = (fanout: number): number =>
    Array<number>(levels)
      .fill(fanout)
      .reduce((a, b) => a * b);
  return largest(MAX_SHARES, (fanout) => leaves(fanout) * USUAL_FILES <= files);
}

export class NaturalTree implements Tree {
  readonly nameBytes = Math.max(...FOLDER_NAMES.flat().map(({ length }) => length));
  private readonly shapes = new Map<number, Shape>();
  private readonly fraction: (index: number) => number;
  private readonly nameFraction: (index: number) => number;
  private readonly runs: Permutation;
  private readonly filesInRuns: number;
  private readonly top: Folder;

  constructor(
    files: number,
    readonly depth: number,
    seed: string,
  ) {
    this.fraction = fractions(keyOf('tree shapes', seed));
    this.nameFraction = fractions(keyOf('tree names', seed));
    this.filesInRuns = files - (files % RUN_FILES);
    this.runs = permutation(this.filesInRuns / RUN_FILES, keyOf('tree runs', seed));
    this.top = { start: 0, level: 0, shape: this.shapeOf(files, 0, VARIANTS - 1) };
  }

  pathTo(ordinal: number): string {
    const place = this.moved(ordinal, this.runs.inverse);
    let path = '';
    for (let folder = this.top; place >= folder.start + folder.shape.ownFiles;) {
      const { start, shape } = folder;
      const at = shape.children.findLastIndex((child) => start + child.start <= place);
      path += `/${this.nameIn(folder, at)}`;
      folder = this.childOf(folder, at);
    }
    return path;
  }

  open(names: string[]): Branch | undefined {
    let folder = this.top;
    for (const name of names) {
      const at = this.namesIn(folder).indexOf(name);
      if (at < 0) return undefined;
      folder = this.childOf(folder, at);
    }
    const { start, shape } = folder;
    const ordinals = sequence(shape.ownFiles, (i) => this.moved(start + i, this.runs.at));
    return { subfolders: this.namesIn(folder).sort(), ordinals };
  }

  *census(): Generator<FolderClass> {
    let counts = new Map([[this.top.shape, 1]]);
    for (let level = 1; counts.size > 0; level++) {
      const below = new Map<Shape, number>();
      for (const [{ ownFiles, children }, count] of counts) {
        yield { count, files: ownFiles, subfolders: children.length };
        for (const { files, variant } of children) {
          const shape = this.shapeOf(files, level, variant);
          below.set(shape, (below.get(shape) ?? 0) + count);
        }
      }
      counts = below;
    }
  }

  /** Turns a place into an ordinal, or the other way round. */
  private moved(number: number, move: (run: number) => number): number {
    if (number >= this.filesInRuns) return number;
    return RUN_FILES * move(Math.floor(number / RUN_FILES)) + (number % RUN_FILES);
  }

  private namesIn(folder: Folder): string[] {
    return folder.shape.children.map((_, at) => this.nameIn(folder, at));
  }

  /** A list's length is a prime, so any stride visits each of its names once. */
  private nameIn({ start, level }: Folder, at: number): string {
    const names = FOLDER_NAMES[level === 0 ? 0 : 1 + ((level - 1) % (FOLDER_NAMES.length - 1))]!;
    const drawn = Math.floor(this.nameFraction(64 * start + level) * NAMES_IN_LIST * (NAMES_IN_LIST - 1));
    const stride = 1 + Math.floor(drawn / NAMES_IN_LIST);
    return names[(drawn + at * stride) % NAMES_IN_LIST]!;
  }

  private childOf({ start, level, shape }: Folder, at: number): Folder {
    const child = shape.children[at]!;
    return {
      start: start + child.start,
      level: level + 1,
      shape: this.shapeOf(child.files, level + 1, child.variant),
    };
  }

  private shapeOf(files: number, level: number, variant: number): Shape {
    const key = (64 * files + level) * VARIANTS + variant;
    if (!this.shapes.has(key)) this.shapes.set(key, this.drawShape(files, level, variant, 128 * key));
    return this.shapes.get(key)!;
  }

  private drawShape(files: number, level: number, variant: number, firstDraw: number): Shape {
    if (level === this.depth || files <= LEAF_FILES[variant]!) return { ownFiles: files, children: [] };
    let draws = firstDraw;
    const draw = (): number => this.fraction(draws++);
    const usual = level === 0 ? 6 + 4 * draw() : 2 + 3 * draw();
    const shares = Math.max(Math.floor(usual), fanoutFor(files, this.depth - level));
    const weights = Array.from({ length: shares }, draw).map((drawn) => 0.1 + drawn * drawn);
    let weightLeft = weights.reduce((sum, weight) => sum + weight);
    let left = files - Math.min(Math.floor(files / 2), 1 + Math.floor(8 * draw() * draw()));
    const sizes: number[] = [];
    // What rounding leaves over makes a few more subfolders, each far smaller than the one before.
    for (let i = 0; left > (i < shares ? 0 : FEW_FILES) && i < NAMES_IN_LIST; i++) {
      const share = i < shares - 1 ? weights[i]! / weightLeft : 1;
      weightLeft -= weights[i] ?? 0;
      sizes.push(rounded(Math.max(1, Math.floor(left * share))));
      left -= sizes.at(-1)!;
    }
    let end = files;
    const children = sizes.map((size) => ({
      start: (end -= size),
      files: size,
      variant: Math.floor(VARIANTS * draw()),
    }));
    return { ownFiles: end, children: children.reverse() };
  }
}
