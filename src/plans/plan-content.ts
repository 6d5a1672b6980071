import { hash } from 'node:crypto';
import { LRUCache } from 'lru-cache';
import type { Assets } from '../content/assets/assets.js';
import type { Content, Engine, Parameters, Recipe } from '../content/engine.js';
import { BallastError, quote, within } from '../errors.js';
import type { YieldIfDue } from '../runtime/time-slicer.js';
import type { GroupContent } from './groups.js';
import type { Plan } from './plan.js';
import type { PlannedFile } from './planned-file.js';
import { planWarnings } from './warnings.js';

/** A recipe with a needle can hold a copy of a word list, so only a few of those are kept. */
const RECENT_RECIPES = { withNeedles: 8, others: 32 };
const MAX_WARNINGS = 10;

/** The hashes of word lists and templates, by name. */
export type AssetHashes = Record<string, string>;

/** Refuses to go on if a word list or a template is not the one that a plan began with. `since` says when that was. */
export function assertSameAssets(assets: Assets, hashes: AssetHashes, since: string): void {
  for (const [name, hash] of Object.entries(hashes)) {
    const found = assets.recordedAs(name);
    const isSame = found.some(({ info, misread }) => [info.hash, misread?.hash].includes(hash));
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
  private readonly recipes: LRUCache<string, Recipe>;
  /** Groups with the same options share a key, and so a recipe. */
  private readonly keys = new Map<GroupContent, string>();

  constructor(
    private readonly plan: Plan,
    private readonly engine: Engine,
  ) {
    const hasNeedles = plan.groups.some(({ parameters }) => parameters.needle !== undefined);
    this.recipes = new LRUCache({ max: RECENT_RECIPES[hasNeedles ? 'withNeedles' : 'others'] });
  }

  /** The recipe of a group's files. If each has a needle or a label of its own, it is that of the plan's last index. */
  recipe(group: GroupContent): Recipe {
    const { plan, keys, recipes } = this;
    if (!keys.has(group)) keys.set(group, hash('sha256', JSON.stringify(group.parameters)));
    const key = keys.get(group)!;
    const recipe = recipes.get(key) ?? this.recipeWith(group, plan.ownOptionsOf(group, plan.total - 1));
    recipes.set(key, recipe);
    return recipe;
  }

  of({ group, bytes, seed, ownOptions, special }: PlannedFile): Content {
    const content = (ownOptions ? this.recipeWith(group, ownOptions) : this.recipe(group)).make(
      { bytes },
      seed,
    );
    return special?.data ? withHoles(content, special.data) : content;
  }

  /** Checks the options and sizes of every group. It gives the assets that they use. */
  async check(yieldIfDue: YieldIfDue): Promise<AssetHashes> {
    const assets = {};
    for (const group of this.plan.groups) {
      const recipe = this.recipe(group);
      within(group.where, () => recipe.checkSizes(group.minBytes, group.maxBytes));
      within(`${group.where}, as changes may have resized it`, () =>
        recipe.checkSizes(this.plan.smallestIn(group), this.plan.largestIn(group)),
      );
      Object.assign(assets, recipe.assets);
      await yieldIfDue();
    }
    return assets;
  }

  /** What the caller should know about a plan that has been checked. It sets up each group's largest file, which takes a while. */
  async warnings(yieldIfDue: YieldIfDue): Promise<string[]> {
    const warnings = new Set(planWarnings(this.plan));
    for (const group of this.plan.groups) {
      const recipe = this.recipe(group);
      for (const warning of [recipe.make({ bytes: group.maxBytes }).warning, recipe.checkNeedle()])
        if (warning !== undefined) warnings.add(warning);
      await yieldIfDue();
    }
    return [...warnings].slice(0, MAX_WARNINGS);
  }

  private recipeWith({ where, parameters }: GroupContent, ownOptions: Parameters | undefined): Recipe {
    return within(where, () => this.engine.recipe({ ...parameters, ...ownOptions }));
  }
}
