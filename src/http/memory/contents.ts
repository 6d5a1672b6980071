import type { BadRow } from '../../content/core/maker.js';
import { type Engine, distinctContents, revisionsOf } from '../../content/engine.js';
import type { Content, Parameters, Recipe } from '../../content/recipe.js';
import { BallastError } from '../../errors.js';
import type { JobSpec } from '../../plans/job-spec.js';
import { type Item, type Page, type PageRequest, pageOf } from '../../plans/keys/page.js';
import type { PlannedFile } from '../../plans/planned-file.js';
import type { DataSet, NewSet, OnDemand, Sets } from '../../sets/sets.js';
import { MB } from '../../units/size.js';
import type { Res } from '../context.js';
import { ClientLeft } from '../transfer/lifetime.js';
import type { Turns } from '../transfer/turns.js';
import type { MemoryBudget } from './budget.js';
import { Openings } from './openings.js';
import { LIGHT_BYTES, Rebuildable } from './rebuildable.js';
import { Repeats } from './repeats.js';
import { Shared } from './shared.js';

/** About what a share holds, which is more than most sets do. */
const EXPECTED_SET_BYTES = 8 * MB;
/** The most that a listed file takes: without its path, and for each byte of that once it is escaped. */
const [ITEM_BYTES, BYTES_PER_PATH_BYTE] = [320, 5];

/** The routes get content and sets only from here, so that all that they hold is shared and counted. */
export class Contents {
  private readonly openings: Openings;
  private readonly shared: Shared;
  private readonly repeats = new Repeats();

  constructor(
    private readonly engine: Engine,
    readonly sets: Sets,
    private readonly budget: MemoryBudget,
    private readonly turns: Turns,
  ) {
    this.openings = new Openings(budget, turns);
    this.shared = new Shared(budget, this.openings);
  }

  open(res: Res, name: string, parameters: Parameters): Content | Promise<Content> {
    const order = this.engine.order(name, parameters);
    const { amount, seed } = order;
    const key = this.repeats.keyOf(order);
    const repeated = key === undefined ? undefined : this.repeats.get(key);
    if (repeated) {
      this.budget.grow(res, repeated.size);
      return repeated;
    }
    const make = (recipe: Recipe): Content | Promise<Content> => {
      const build = (): Content => recipe.make(amount, seed);
      return this.make(
        res,
        recipe.bodyBytes(amount),
        key === undefined ? build : () => this.repeats.note(key, build()),
      );
    };
    const recipe = this.shared.open(res, order);
    return recipe instanceof Promise ? recipe.then(make) : make(recipe);
  }

  /** What a body may be: with no stated revision, each that differs. A revision that there was no room for might be the right one, so that refuses all. */
  async openRevisions(res: Res, name: string, parameters: Parameters): Promise<Content[]> {
    const tries = await Promise.allSettled(
      revisionsOf(parameters).map(async (each) => this.open(res, name, each)),
    );
    for (const each of tries) {
      const { reason } = each as Partial<PromiseRejectedResult>;
      if (reason instanceof BallastError && reason.code === 'too_many_streams') throw reason;
    }
    return distinctContents(tries);
  }

  async openBadRows(
    res: Res,
    name: string,
    parameters: Parameters,
  ): Promise<{ revision: number; badRows: Iterable<BadRow> }> {
    const order = this.engine.order(name, parameters);
    const recipe = await this.shared.open(res, order);
    // The key holds its table for as long as it is read.
    this.budget.grow(res, recipe.bodyBytes(order.amount));
    return this.turns.run(() => {
      const { revision, seed } = recipe.make(order.amount, order.seed);
      return { revision, badRows: recipe.badRowsOf(order.amount, seed) };
    });
  }

  createSet(res: Res, spec: JobSpec): Promise<NewSet> {
    return this.openings.run(this.sets.create(spec), EXPECTED_SET_BYTES, res.locals.lifetime.signal);
  }

  openSet(res: Res, token: string): DataSet | Promise<DataSet> {
    // A recipe's key starts with a bracket, which no token that can be read does.
    return this.shared.open(res, {
      key: token,
      expectedBytes: EXPECTED_SET_BYTES,
      prepare: () => this.sets.open(token),
    });
  }

  openBucket(res: Res, name: string): DataSet | Promise<DataSet> {
    // No token that can be read has a slash.
    return this.shared.open(res, {
      key: `/${name}`,
      expectedBytes: EXPECTED_SET_BYTES,
      prepare: () => this.sets.openBucket(name),
    });
  }

  /** Walks a page of a set's keys, and counts the text that `take` makes of them. */
  listKeys(res: Res, { keys }: DataSet, request: PageRequest, take: (item: Item) => void): Promise<Page> {
    this.budget.grow(
      res,
      keys.walkBytes + request.maxItems * (ITEM_BYTES + BYTES_PER_PATH_BYTE * keys.pathBytes),
    );
    return this.openings.run(pageOf(keys, request, take), 0, res.locals.lifetime.signal);
  }

  openFile(res: Res, { content }: DataSet, file: PlannedFile): Content | Promise<Content> {
    return this.make(res, content.bodyBytes(file), () => content.of(file));
  }

  /** For a response that goes through the files of a set. */
  onDemand({ content }: DataSet): OnDemand {
    return (file, size, build) => new Rebuildable(this.budget, size, content.bodyBytes(file), build);
  }

  /** A heavy body takes long to make, too, so that waits for a turn. */
  private make(res: Res, bodyBytes: number, build: () => Content): Content | Promise<Content> {
    if (bodyBytes <= LIGHT_BYTES) return build();
    const { lifetime, query } = res.locals;
    return this.turns.run(() => {
      if (lifetime.isOver) throw new ClientLeft();
      const content = build();
      const body = new Rebuildable(this.budget, content.size, bodyBytes, build);
      // The first read of a paced download may be seconds away.
      if (query.rate === undefined) this.budget.keep(body, content, bodyBytes);
      lifetime.onEnd(() => body.release());
      return { ...content, fill: body.fill };
    });
  }
}
