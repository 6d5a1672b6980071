import { hash } from 'node:crypto';
import { LRUCache } from 'lru-cache';
import { type Assets, hashesOf } from '../content/assets/assets.js';
import type { Engine } from '../content/engine.js';
import type { Content, Parameters, Recipe } from '../content/recipe.js';
import { BallastError, quote, within } from '../errors.js';
import { type Steps, finish, stepsWithin } from '../runtime/steps.js';
import { MB } from '../units/size.js';
import type { GroupContent } from './groups.js';
import type { Plan } from './plan.js';
import type { PlannedFile } from './planned-file.js';
import { planWarnings } from './warnings.js';

/** A plan whose recipes hold more makes them again as it needs them. */
const KEPT_RECIPE_BYTES = 64 * MB;
const MAX_WARNINGS = 10;

/** The hashes of word lists and templates, by name. */
export type AssetHashes = Record<string, string>;

/** Refuses to go on if a word list or a template is not the one that a plan began with. `since` says when that was. */
export function assertSameAssets(assets: Assets, hashes: AssetHashes, since: string): void {
  for (const [name, hash] of Object.entries(hashes)) {
    const found = assets.recordedAs(name);
    const isSame = found.flatMap(hashesOf).includes(hash);
    if (isSame || assets.isBuiltIn(name)) continue;
    throw new BallastError(
      'asset_changed',
      `The asset ${quote(name)} has ${found.length > 0 ? 'changed' : 'gone'} since ${since}, so its bytes would differ.`,
    );
  }
}

/** Content that is zero outside some spans. */
function withHoles(content: Content, data: [start: number, end: number][]): Content {
  const fill = (target: Uint8Array, offset: number): void => {
    target.fill(0);
    for (const [start, end] of data) {
      const [from, to] = [Math.max(start, offset), Math.min(end, offset + target.length)];
      if (from < to) content.fill(target.subarray(from - offset, to - offset), from);
    }
  };
  return { ...content, fill };
}

/** What the files of a plan hold. */
export class PlanContent {
  private readonly recipes = new LRUCache<string, Recipe>({
    maxSize: KEPT_RECIPE_BYTES,
    sizeCalculation: ({ sharedBytes }) => Math.min(KEPT_RECIPE_BYTES, sharedBytes),
  });
  /** Groups with the same options share a key, and so a recipe. */
  private readonly keys = new Map<GroupContent, string>();
  private readonly tags = new Map<GroupContent, string>();

  constructor(
    private readonly plan: Plan,
    private readonly engine: Engine,
  ) {}

  /** The most memory that the recipes hold, once the plan has been checked. */
  get sharedBytes(): number {
    return this.recipes.calculatedSize;
  }

  /** The recipe of a group's files. If each has a needle or a label of its own, it is that of the plan's last index. */
  recipe(group: GroupContent): Recipe {
    return this.recipes.get(this.keyOf(group)) ?? finish(this.prepare(group));
  }

  /** The most memory that a file's content holds. With a needle or a label, its recipe may be its own. */
  bodyBytes({ group, bytes, ownOptions }: PlannedFile): number {
    const { bodyBytes, sharedBytes } = this.recipe(group);
    return bodyBytes({ bytes }) + (ownOptions || group.parameters.needle !== undefined ? sharedBytes : 0);
  }

  of({ group, bytes, seed, ownOptions, special }: PlannedFile): Content {
    const content = (ownOptions ? finish(this.prepareWith(group, ownOptions)) : this.recipe(group)).make(
      { bytes },
      seed,
    );
    return special?.data ? withHoles(content, special.data) : content;
  }

  /** 32 hex digits that change when a file's bytes do. It makes no content, so it is quick enough for a list. */
  tagOf({ group, bytes, seed, ownOptions }: PlannedFile): string {
    let recipeTag = this.tags.get(group);
    if (recipeTag === undefined) {
      recipeTag = hash('sha256', this.keyOf(group) + JSON.stringify(this.recipe(group).assets)).slice(0, 16);
      this.tags.set(group, recipeTag);
    }
    return hash(
      'sha256',
      `${recipeTag} ${bytes} ${ownOptions ? JSON.stringify(ownOptions) : ''} ${seed}`,
    ).slice(0, 32);
  }

  /** Checks the options and sizes of every group. It gives the assets that they use. */
  *check(): Steps<AssetHashes> {
    const assets = {};
    for (const group of this.plan.groups) {
      const recipe = yield* this.prepare(group);
      within(group.where, () => recipe.checkSizes(group.minBytes, group.maxBytes));
      within(`${group.where}, as changes may have resized it`, () =>
        recipe.checkSizes(this.plan.smallestIn(group), this.plan.largestIn(group)),
      );
      within(group.where, recipe.checkNeedle);
      Object.assign(assets, recipe.assets);
      yield;
    }
    return assets;
  }

  /** What the caller should know about a plan that has been checked. It sets up each group's largest file, which takes a while. */
  *warnings(): Steps<string[]> {
    const warnings = new Set(planWarnings(this.plan));
    for (const group of this.plan.groups) {
      const { warning } = this.recipe(group).make({ bytes: group.maxBytes });
      if (warning !== undefined) warnings.add(warning);
      yield;
    }
    return [...warnings].slice(0, MAX_WARNINGS);
  }

  private keyOf(group: GroupContent): string {
    if (!this.keys.has(group)) this.keys.set(group, hash('sha256', JSON.stringify(group.parameters)));
    return this.keys.get(group)!;
  }

  private *prepare(group: GroupContent): Steps<Recipe> {
    const { plan, recipes } = this;
    const key = this.keyOf(group);
    const recipe =
      recipes.get(key) ?? (yield* this.prepareWith(group, plan.ownOptionsOf(group, plan.total - 1)));
    recipes.set(key, recipe);
    return recipe;
  }

  private prepareWith(
    { where, parameters }: GroupContent,
    ownOptions: Parameters | undefined,
  ): Steps<Recipe> {
    return stepsWithin(where, this.engine.prepare({ ...parameters, ...ownOptions }));
  }
}
