import { hash, randomUUID } from 'node:crypto';
import { LRUCache } from 'lru-cache';
import type { Schemas } from '../api/schemas.js';
import { BallastError, quote, within } from '../errors.js';
import { type Steps, finish } from '../runtime/steps.js';
import { PB, type Units, sizeLabel } from '../units/size.js';
import { Assets } from './assets/assets.js';
import { Kernel } from './kernels/kernel.js';
import {
  type Body,
  type Kind,
  type Maker,
  USUAL_BODY_BYTES,
  USUAL_RECIPE_BYTES,
  joinWarnings,
} from './kind.js';
import { type Amount, type Name, parseName } from './name.js';
import { type Option, choiceOption, invalidOption, readText } from './options.js';
import { KINDS, findKind } from './registry.js';
import { LATEST_REVISION, REVISIONS, type Revision, parseRevision } from './revision.js';
import { expectedSchemaBytes } from './schema/memory.js';
import { needleWarning } from './text/needle-warning.js';
import { vocabularyMemoryBytes } from './text/vocabulary.js';

export type KindInfo = Schemas['Kind'];

/** A spec without its size: `kind`, `seed`, `units`, `revision` and the kind's options, as a caller gave them. */
export type Parameters = Record<string, unknown>;

/** A whole spec, as plain data. Any engine with the same assets makes the same bytes from it. */
export interface ContentSpec {
  parameters: Parameters;
  amount: Amount;
  seed: string;
}

/** What a spec turns into. */
export interface Content extends Body {
  kind: string;
  mediaType: string;
  seed: string;
  revision: Revision;
  spec: ContentSpec;
  /** A digest of everything that decides the bytes. */
  identity(): string;
}

/** A kind with checked options, from which content of any size and seed is made. */
export interface Recipe {
  kind: Kind;
  /** The word lists and templates that it uses: their hashes, by name. */
  assets: Record<string, string>;
  minBytes: number;
  maxBytes: number;
  takesRows: boolean;
  /** The most memory that it holds, and that content of some amount holds beside it. */
  sharedBytes: number;
  bodyBytes(amount: Amount): number;
  /** Refuses a range of sizes unless every one of them can be made. */
  checkSizes(min: number, max: number): void;
  make(amount: Amount, seed?: string): Content;
  /** It takes a sample, which a job with a needle for each file asks for only once. */
  checkNeedle(): string | undefined;
}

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
const GAPS =
  'whole rows of this schema make only some sizes, so each file needs a stated one. Add a column of varying width, such as name, int or text.';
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

function isAsset(value: unknown): value is { name: string; hash: string } {
  return typeof value === 'object' && value !== null && 'hash' in value;
}

/** The options as an identity holds them. One that came after its kind's release counts only when it is given. */
function decidingValues(kind: Kind, options: Record<string, unknown>): unknown[] {
  return Object.entries(options)
    .filter(([name, value]) => value !== undefined || !kind.options[name]!.isLater)
    .map(([name, value]) =>
      isAsset(value) ? value.hash : kind.options[name]!.isLater ? [name, value] : value,
    );
}

function checkCompany(name: string, { excludes = {} }: Option<unknown>, parameters: Parameters): void {
  for (const [other, why] of Object.entries(excludes)) {
    if (parameters[other] !== undefined)
      throw invalidOption(`${name} does not go with ${other}, because ${why}.`);
  }
}

/** A recipe whose content warns if its needle is not alone in it. */
function* warningOfNeedle(steps: Steps<Recipe>): Steps<Recipe> {
  const recipe = yield* steps;
  const warning = recipe.checkNeedle();
  if (warning === undefined) return recipe;
  const make: Recipe['make'] = (amount, seed) => {
    const content = recipe.make(amount, seed);
    return { ...content, warning: joinWarnings(content.warning, warning) };
  };
  return { ...recipe, make };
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
    readonly defaultRevision = LATEST_REVISION,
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
      prepare: () => warningOfNeedle(this.prepare(parameters, extension)),
    };
  }

  /** What a file may be if it was made from this spec: with no stated revision, each that differs, the default first. */
  openRevisions(name: string, parameters: Parameters = {}): Content[] {
    return distinctContents(
      this.revisionsOf(parameters).map((each) => {
        try {
          return { status: 'fulfilled', value: this.open(name, each) };
        } catch (reason) {
          return { status: 'rejected', reason };
        }
      }),
    );
  }

  /** The parameters with each revision that they may mean, the default first. */
  revisionsOf(parameters: Parameters): Parameters[] {
    if (parameters.revision !== undefined) return [parameters];
    return [...new Set([this.defaultRevision, ...REVISIONS])].map((revision) => ({
      ...parameters,
      revision,
    }));
  }

  recipe(parameters: Parameters, extension?: string): Recipe {
    return finish(this.prepare(parameters, extension));
  }

  *prepare(parameters: Parameters, extension?: string): Steps<Recipe> {
    const kind = findKind(parameters.kind, extension);
    const revision = within('revision', () => parseRevision(parameters.revision ?? this.defaultRevision));
    const options = this.parseOptions(kind, parameters, revision);
    const prepared = kind.prepare(options, this.kernel, revision);
    const maker = 'make' in prepared ? prepared : yield* prepared;
    const minBytes = maker.minBytes ?? 0;
    const maxBytes = Math.min(maker.maxBytes ?? Infinity, this.maxBytes);
    const checkBounds = (bytes: number): void => {
      if (bytes >= minBytes && bytes <= maxBytes) return;
      const nearestBytes = bytes < minBytes ? minBytes : maxBytes;
      const limit =
        nearestBytes === this.maxBytes
          ? `this server's limit is ${sizeLabel(nearestBytes)} (BALLAST_MAX_SIZE)`
          : `the nearest size that it can reach with these options is ${nearestBytes} bytes`;
      throw new BallastError('size_out_of_range', `${kind.name} cannot be ${bytes} bytes: ${limit}.`, {
        nearestBytes,
      });
    };
    const checkSize = (bytes: number): void =>
      maker.checkSize && bytes <= maxBytes ? maker.checkSize(bytes) : checkBounds(bytes);
    const assets = Object.values(options).filter(isAsset);
    const settled = { ...parameters, kind: kind.name, revision };
    let optionsText: string | undefined;
    return {
      kind,
      assets: Object.fromEntries(assets.map(({ name, hash }) => [name, hash])),
      minBytes,
      maxBytes,
      takesRows: maker.makeRows !== undefined,
      sharedBytes: USUAL_RECIPE_BYTES + (maker.sharedBytes ?? 0) + vocabularyMemoryBytes(options),
      bodyBytes: (amount) =>
        USUAL_BODY_BYTES +
        (maker.bodyBytes?.('bytes' in amount ? Math.min(amount.bytes, maxBytes) : maxBytes) ?? 0),
      checkNeedle: () =>
        typeof options.needle === 'string' ? needleWarning(options.needle, maker) : undefined,
      checkSizes(min, max) {
        if (min === max) return checkSize(min);
        if (maker.hasGaps) throw new BallastError('size_out_of_range', GAPS);
        checkBounds(min);
        checkBounds(max);
      },
      make(amount, seed = String('rows' in amount ? amount.rows : amount.bytes)) {
        if ('bytes' in amount) checkSize(amount.bytes);
        const body =
          'rows' in amount ? makeRows(kind, maker, amount.rows, seed) : maker.make(amount.bytes, seed);
        const { size, fill } = body;
        const warning =
          maker.warning === undefined ? body.warning : joinWarnings(body.warning, maker.warning);
        if (size > maxBytes) checkBounds(size);
        const identity = (): string => {
          // This is the JSON array of the kind, the amount, the seed and then the options.
          optionsText ??= JSON.stringify([
            decidingValues(kind, options),
            ...(maker.isRevised ? [revision] : []),
          ]).slice(1);
          const text = `["${kind.name}",${JSON.stringify(amount)},${JSON.stringify(seed)},${optionsText}`;
          return hash('sha256', text).slice(0, 32);
        };
        const spec = { parameters: settled, amount, seed };
        return {
          size,
          fill,
          warning,
          kind: kind.name,
          mediaType: kind.mediaType,
          seed,
          revision,
          spec,
          identity,
        };
      },
    };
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

  private unitsOf(parameters: Parameters): Units {
    if (parameters.units === undefined) return 'binary';
    const context = { assets: this.assets, units: 'binary', revision: this.defaultRevision } as const;
    return within('units', () => UNITS.parse(parameters.units, context));
  }

  private parseOptions(kind: Kind, parameters: Parameters, revision: Revision): Record<string, unknown> {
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
    const context = { assets: this.assets, units: this.unitsOf(parameters), revision };
    const options: Record<string, unknown> = {};
    for (const name in kind.options) {
      options[name] = within(name, () => kind.options[name]!.parse(parameters[name], context));
    }
    return options;
  }
}

const MAX_ROWS = 1e12;

function makeRows(kind: Kind, maker: Maker, rows: number, seed: string): Body {
  if (!maker.makeRows) {
    throw new BallastError(
      'invalid_size',
      `${kind.name} has no rows: give a size in bytes, or a table kind.`,
    );
  }
  if (rows < 1 || rows > MAX_ROWS) {
    throw new BallastError('size_out_of_range', `A table has 1 to ${MAX_ROWS} rows, not ${rows}.`);
  }
  return maker.makeRows(rows, seed);
}
