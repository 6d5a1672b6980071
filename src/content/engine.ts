import { randomUUID } from 'node:crypto';
import { LRUCache } from 'lru-cache';
import type { Schemas } from '../api/schemas.js';
import { BallastError, quote, within } from '../errors.js';
import { type Steps, finish } from '../runtime/steps.js';
import { PB, type Units } from '../units/size.js';
import { Assets } from './assets/assets.js';
import { type Amount, type BadRow, USUAL_RECIPE_BYTES } from './core/maker.js';
import { choiceOption, invalidOption, readText } from './core/options.js';
import { Kernel } from './kernels/kernel.js';
import type { Kind } from './kinds/kind.js';
import { KINDS, findKind } from './kinds/registry.js';
import { type Name, parseName } from './name.js';
import { type Content, type Parameters, type Recipe, recipeOf } from './recipe.js';
import {
  LATEST_REVISION,
  REVISIONS,
  type UpgradedContent,
  parseRevision,
  upgradeContent,
} from './revisions.js';
import { expectedSchemaBytes } from './tables/typed/memory.js';

export type KindInfo = Schemas['Kind'];

/** What a name and its parameters ask for. */
export interface Order {
  /** Orders that differ only in their amount and their seed have one key, and can share a recipe. */
  key: string;
  amount: Amount;
  seed: string | undefined;
  /** The most that the recipe is likely to hold. */
  expectedBytes: number;
  prepare(): Steps<Recipe>;
}

export const MAX_SEED_BYTES = 1024;
/** A recipe can hold a copy of a word list, so only a few are kept. */
const RECENT_RECIPES = 8;
const UNITS = choiceOption<Units>('What KB means.', { binary: 'binary', si: 'si' });

/** The last names that were read, each after its units. A size is read with exact arithmetic, which is slow. */
const names = new LRUCache<string, Name>({
  max: 64,
  memoMethod: (key) => parseName(key.slice(key.indexOf(' ') + 1), key.startsWith('si') ? 'si' : 'binary'),
});

/** The seed that stands for one which is drawn anew. */
export const FRESH_SEED = 'random';

export function withFreshSeed<T extends Parameters>(parameters: T): T {
  return parameters.seed === FRESH_SEED ? { ...parameters, seed: randomUUID() } : parameters;
}

function checkCompany(
  name: string,
  { excludes = {} }: Kind['options'][string],
  parameters: Parameters,
): void {
  for (const [other, why] of Object.entries(excludes)) {
    if (parameters[other] !== undefined)
      throw invalidOption(`${name} does not go with ${other}, because ${why}.`);
  }
}

/** The parameters with each revision that they may mean, the newest first. */
export function revisionsOf(parameters: Parameters): Parameters[] {
  if (parameters.revision !== undefined) return [parameters];
  return REVISIONS.map((revision) => ({ ...parameters, revision }));
}

/** Of the tries to open a spec in several revisions, the contents that differ. If all have failed, the first failure counts. */
export function distinctContents(tries: PromiseSettledResult<Content>[]): Content[] {
  const contents = tries.flatMap((each) => (each.status === 'fulfilled' ? [each.value] : []));
  if (contents.length === 0) throw (tries[0] as PromiseRejectedResult).reason;
  return contents.filter(
    (content, i) => contents.findIndex((other) => other.identity() === content.identity()) === i,
  );
}

/** Turns specs into content. One engine serves a whole thread. */
export class Engine {
  private readonly kernel = new Kernel();
  private readonly recent = new LRUCache<string, Recipe>({ max: RECENT_RECIPES });

  constructor(
    readonly assets = new Assets([]),
    readonly maxBytes = PB,
  ) {}

  /** The content that a name such as `100MB.bin` and its parameters stand for. */
  open(name: string, parameters: Parameters = {}): Content {
    const { key, amount, seed, prepare } = this.order(name, parameters);
    const recipe = this.recent.get(key) ?? finish(prepare());
    this.recent.set(key, recipe);
    return recipe.make(amount, seed);
  }

  /** The first half of `open`, for a caller that keeps recipes itself. It takes next to no work. */
  order(name: string, { seed, ...parameters }: Parameters): Order {
    const { amount, extension } = names.memo(`${this.unitsOf(parameters)} ${name}`);
    return {
      key: JSON.stringify([extension, parameters]),
      amount,
      seed: seed === undefined ? undefined : within('seed', () => readText(String(seed), MAX_SEED_BYTES)),
      expectedBytes: USUAL_RECIPE_BYTES + expectedSchemaBytes(parameters.schema),
      prepare: () => this.prepareChecked(parameters, extension),
    };
  }

  /** The contents that differ among those of a name with each of these parameters. */
  openEach(name: string, alternatives: Parameters[]): Content[] {
    return distinctContents(
      alternatives.map((each) => {
        try {
          return { status: 'fulfilled', value: this.open(name, each) };
        } catch (reason) {
          return { status: 'rejected', reason };
        }
      }),
    );
  }

  badRowsOf({ spec: { parameters, amount, seed } }: Content): Iterable<BadRow> {
    return this.recipe(parameters).badRowsOf(amount, seed);
  }

  recipe(parameters: Parameters, extension?: string): Recipe {
    return finish(this.prepare(parameters, extension));
  }

  *prepare(parameters: Parameters, extension?: string): Steps<Recipe> {
    const kind = findKind(parameters.kind, extension);
    const revision = within('revision', () => parseRevision(parameters.revision ?? LATEST_REVISION));
    const upgraded = upgradeContent(kind.name, parameters, revision);
    const { quirks } = upgraded;
    const options = this.parseOptions(kind, upgraded);
    const prepared = kind.prepare(options, this.kernel, quirks);
    const maker = 'make' in prepared ? prepared : yield* prepared;
    return recipeOf(maker, { kind, revision, parameters, options, quirks }, this.maxBytes);
  }

  describeKinds(): KindInfo[] {
    return KINDS.map(({ name, description, mediaType, extensions, options }) => {
      const { minBytes, maxBytes, takesRows } = this.recipe({ kind: name });
      return {
        name,
        description,
        mediaType,
        extensions,
        minBytes,
        maxBytes,
        takesRows,
        options: Object.entries(options).map(([name, { info }]) => ({ name, ...info })),
      };
    });
  }

  private *prepareChecked(parameters: Parameters, extension: string | undefined): Steps<Recipe> {
    const recipe = yield* this.prepare(parameters, extension);
    recipe.checkNeedle();
    return recipe;
  }

  private unitsOf(parameters: Parameters): Units {
    if (parameters.units === undefined) return 'binary';
    return within('units', () => UNITS.parse(parameters.units, { units: 'binary' }));
  }

  private parseOptions(kind: Kind, { parameters, listReading }: UpgradedContent): Record<string, unknown> {
    for (const name in parameters) {
      if (['kind', 'units', 'revision'].includes(name) || parameters[name] === undefined) continue;
      if (Object.hasOwn(kind.options, name)) {
        checkCompany(name, kind.options[name]!, parameters);
        continue;
      }
      const taken = ['seed', 'units', 'revision', ...Object.keys(kind.options)].join(', ');
      throw new BallastError(
        'unknown_option',
        `${kind.name} has no option ${quote(name)}. It takes: ${taken}.`,
      );
    }
    const context = { assets: this.assets, units: this.unitsOf(parameters), listReading };
    const options: Record<string, unknown> = {};
    for (const name in kind.options) {
      options[name] = within(name, () => kind.options[name]!.parse(parameters[name], context));
    }
    return options;
  }
}
