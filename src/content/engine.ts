import { hash, randomUUID } from 'node:crypto';
import { LRUCache } from 'lru-cache';
import type { Schemas } from '../api/schemas.js';
import { BallastError, quote, within } from '../errors.js';
import { PB, type Units, sizeLabel } from '../units/size.js';
import { Assets } from './assets/assets.js';
import { Kernel } from './kernels/kernel.js';
import { type Body, type Kind, type Maker, joinWarnings } from './kind.js';
import { type Amount, parseName } from './name.js';
import { type Option, choiceOption, invalidOption, readText } from './options.js';
import { KINDS, findKind } from './registry.js';
import { LATEST_REVISION, REVISIONS, type Revision, parseRevision } from './revision.js';
import { needleWarning } from './text/needle-warning.js';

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
  /** Refuses a range of sizes unless every one of them can be made. */
  checkSizes(min: number, max: number): void;
  make(amount: Amount, seed?: string): Content;
  /** It takes a sample, which a job with a needle for each file asks for only once. */
  checkNeedle(): string | undefined;
}

/** What a name and its parameters come to, whatever the seed. */
interface Reading {
  recipe: Recipe;
  amount: Amount;
  warning?: string;
}

export const MAX_SEED_BYTES = 1024;
/** A recipe can hold a copy of a word list, so only a few are kept. */
const RECENT_RECIPES = 8;
const GAPS =
  'whole rows of this schema make only some sizes, so each file needs a stated one. Add a column of varying width, such as name, int or text.';
const UNITS = choiceOption<Units>('What KB means.', { binary: 'binary', si: 'si' });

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

/** Turns specs into content. One engine serves a whole thread. */
export class Engine {
  private readonly kernel = new Kernel();
  private readonly recent = new LRUCache<string, Reading>({ max: RECENT_RECIPES });

  constructor(
    readonly assets = new Assets([]),
    readonly maxBytes = PB,
    readonly defaultRevision = LATEST_REVISION,
  ) {}

  /** The content that a name such as `100MB.bin` and its parameters stand for. */
  open(name: string, { seed, ...parameters }: Parameters = {}): Content {
    const key = JSON.stringify([name, parameters]);
    const reading = this.recent.get(key) ?? this.read(name, parameters);
    this.recent.set(key, reading);
    const { recipe, amount, warning } = reading;
    const text =
      seed === undefined ? undefined : within('seed', () => readText(String(seed), MAX_SEED_BYTES));
    const content = recipe.make(amount, text);
    return warning === undefined ? content : { ...content, warning: joinWarnings(content.warning, warning) };
  }

  /** What a file may be if it was made from this spec: with no stated revision, each that differs, the default first. */
  openRevisions(name: string, parameters: Parameters = {}): Content[] {
    if (parameters.revision !== undefined) return [this.open(name, parameters)];
    const found = new Map<string, Content>();
    let failure: unknown;
    for (const revision of new Set([this.defaultRevision, ...REVISIONS])) {
      try {
        const content = this.open(name, { ...parameters, revision });
        if (!found.has(content.identity())) found.set(content.identity(), content);
      } catch (error) {
        failure ??= error;
      }
    }
    if (found.size === 0) throw failure;
    return [...found.values()];
  }

  recipe(parameters: Parameters, extension?: string): Recipe {
    const kind = findKind(parameters.kind, extension);
    const revision = within('revision', () => parseRevision(parameters.revision ?? this.defaultRevision));
    const options = this.parseOptions(kind, parameters, revision);
    const maker = kind.prepare(options, this.kernel, revision);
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

  private read(name: string, parameters: Parameters): Reading {
    const { amount, extension } = parseName(name, this.unitsOf(parameters));
    const recipe = this.recipe(parameters, extension);
    return { amount, recipe, warning: recipe.checkNeedle() };
  }

  private unitsOf(parameters: Parameters): Units {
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
