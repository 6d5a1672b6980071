import { LRUCache } from 'lru-cache';
import { namesAsset } from '../api/asset-names.js';
import type { Schemas } from '../api/schemas.js';
import type { Piece } from '../content/core/piece.js';
import type { Engine } from '../content/engine.js';
import { BallastError, within } from '../errors.js';
import { fileTimesOf } from '../plans/attributes.js';
import { checkCoherent } from '../plans/coherence.js';
import { filesOfFill, fillsToTarget } from '../plans/fill.js';
import type { ResolvedSpec } from '../plans/groups.js';
import { type JobSpec, createChecker } from '../plans/job-spec.js';
import { SortedKeys } from '../plans/keys/sorted-keys.js';
import { type AssetHashes, PlanContent, assertSameAssets } from '../plans/plan-content.js';
import { assertSound } from '../plans/plan-limits.js';
import { Plan } from '../plans/plan.js';
import type { PlannedFile } from '../plans/planned-file.js';
import { resolveSpec } from '../plans/resolve.js';
import type { Steps } from '../runtime/steps.js';
import { KB } from '../units/size.js';
import { SET_BUCKET, specOfBucket } from './buckets.js';
import { decodeToken, encodeToken, invalidToken } from './token.js';

const MAX_GROUPS = 100;
/** Names with no {index} or {random} are held in a list. */
const MAX_SEARCHED_FILES = 1000;
/** So many drawn sizes are summed in a fraction of a second. */
const MAX_SUMMED_FILES = 1_000_000;
/** The same for a later generation, where each file takes as long as some steps do, and then its own steps. */
const MAX_SUMMED_STEPS = 10_000_000;
const FILE_COST_STEPS = 100;
const RECENT_TOKENS = 64;
/** The most memory that a plan holds: in any case, and for each of these. */
const PLAN_BYTES = { fixed: 256 * KB, group: 8 * KB, runOfSizes: 160, classOfFolders: 448, generation: KB };
/** The fields of a job that say how it writes, and nothing about which files there are. */
const WRITING_FIELDS: string[] = ['volume', 'ifExists', 'rate', 'ttl', 'sync', 'systemDisk', 'dryRun'];

/** In seconds since 1970: the time of a file that the plan gives none, where a format must have one. */
export const DEFAULT_MODIFIED = Date.UTC(2020, 0, 1) / 1000;

/** A plan that is served with no disk. */
export interface DataSet {
  plan: Plan;
  content: PlanContent;
  keys: SortedKeys;
  /** The most memory that it holds. */
  sharedBytes: number;
}

export type NewSet = Omit<Schemas['DataSet'], 'url'> & { token: string };

/** Gives a piece of `size` bytes for a file, which is built when it is read. Its reader decides how long that is kept. */
export type OnDemand = (file: PlannedFile, size: number, build: () => Piece) => Piece;

export function namesAssets({ content, files = [] }: JobSpec): boolean {
  return [content, ...files.map((group) => group.content)].some((each) => each && namesAsset(each));
}

function refuse(why: string): never {
  throw new BallastError('invalid_request', why);
}

function resolve(spec: JobSpec): ResolvedSpec {
  if (spec.shard) refuse('A set has no shards. Leave out shard, and it holds the files of all of them.');
  if (spec.type === 'verify') refuse('A set checks nothing. Leave out type, or send the job to /v1/jobs.');
  if (spec.specialFiles)
    refuse('A set has no special files, because HTTP cannot carry them. Write them with a job.');
  checkCoherent({ ...spec, delivery: undefined });
  if (fillsToTarget(spec)) refuse('A set has no disk to fill. Give fill.bytes, files or preset.');
  if ((spec.files?.length ?? 0) > MAX_GROUPS)
    refuse(
      `A set takes up to ${MAX_GROUPS} groups of files. Give a group a range of sizes, or make several sets.`,
    );
  return resolveSpec(spec);
}

/** A spec that leaves nothing to the clock, to chance or to the server's settings. */
function fixedSpecOf(resolved: ResolvedSpec, engine: Engine): JobSpec {
  const { seed, revision, times } = resolved;
  const { fill, ...spec } = Object.fromEntries(
    Object.entries(resolved.spec).filter(([field]) => !WRITING_FIELDS.includes(field)),
  ) as JobSpec;
  if (fill) {
    spec.files = filesOfFill(resolved, engine);
    if (spec.files.length === 0) refuse('fill.bytes: a set needs at least one file.');
  }
  return { ...spec, seed, revision, fileTimes: fileTimesOf(times) };
}

function* bytesTotalOf(plan: Plan): Steps<number | undefined> {
  const drawn = plan.groups.filter(({ minBytes, maxBytes, runs }) => minBytes < maxBytes && !runs);
  if (drawn.reduce((sum, { count }) => sum + count, 0) > MAX_SUMMED_FILES) return undefined;
  if (plan.generation > 0 && plan.total * (FILE_COST_STEPS + plan.generation) > MAX_SUMMED_STEPS)
    return undefined;
  let total = 0;
  let runs = 0;
  for (const { bytes, count } of plan.sizes()) {
    total += bytes * count;
    if (++runs % 64 === 0) yield;
  }
  return Number.isSafeInteger(total) ? total : undefined;
}

/** A natural tree draws its classes of folders as they are counted here, which takes a while. */
function* planBytesOf({ groups, generation, folders }: Plan): Steps<number> {
  let bytes = PLAN_BYTES.fixed + PLAN_BYTES.generation * generation;
  for (const { runs = [] } of groups) bytes += PLAN_BYTES.group + PLAN_BYTES.runOfSizes * runs.length;
  for (const census = folders.census(); !census.next().done; bytes += PLAN_BYTES.classOfFolders) yield;
  return bytes;
}

/** Turns specs into tokens, and tokens into sets. It stores nothing. */
export class Sets {
  private readonly checkSpec = createChecker('JobSpec');
  private readonly usesAssets = new LRUCache<string, boolean>({
    max: RECENT_TOKENS,
    memoMethod: (token) => {
      const { spec, assets } = this.decode(token);
      return namesAssets(spec) || Object.keys(assets).length > 0;
    },
  });

  constructor(private readonly engine: Engine) {}

  *create(given: JobSpec): Steps<NewSet> {
    const { engine } = this;
    const spec = fixedSpecOf(resolve(given), engine);
    const { plan, content, keys, assets } = yield* this.check(spec);
    const warnings = yield* content.warnings();
    const own = Object.entries(assets).filter(([name]) => !engine.assets.isBuiltIn(name));
    const unused = WRITING_FIELDS.filter((field) => field in given);
    const token = encodeToken(spec, Object.fromEntries(own));
    const { obstacle } = keys;
    return {
      token,
      s3: obstacle ? undefined : { bucket: SET_BUCKET, accessKeyId: token },
      seed: plan.resolved.seed,
      filesTotal: plan.filesTotal,
      bytesTotal: yield* bytesTotalOf(plan),
      warnings: [
        ...unused.map((field) => `${field} has no effect, because a set writes nothing.`),
        ...(obstacle ? [`The set is no S3 bucket, because ${obstacle}`] : []),
        ...warnings,
      ],
    };
  }

  isToken(text: string): boolean {
    try {
      this.namesAssets(text);
      return true;
    } catch (error) {
      if (error instanceof BallastError) return false;
      throw error;
    }
  }

  /** Whether a token's set names an asset. It looks none up, so it tells a stranger nothing. */
  namesAssets(token: string): boolean {
    return this.usesAssets.memo(token);
  }

  *open(token: string): Steps<DataSet> {
    const { spec, assets } = this.decode(token);
    assertSameAssets(this.engine.assets, assets, 'the set was made');
    const fixed = within("The set's token", () => fixedSpecOf(resolve(spec), this.engine));
    if (JSON.stringify(fixed) !== JSON.stringify(spec)) throw invalidToken('was not made by POST /v1/sets.');
    return yield* this.check(spec);
  }

  /** The set of a bucket whose name says what it holds. */
  *openBucket(name: string): Steps<DataSet> {
    return yield* this.check(this.checkSpec(specOfBucket(name)));
  }

  private decode(token: string): { spec: JobSpec; assets: AssetHashes } {
    const { spec, assets } = decodeToken(token);
    return { spec: within("The set's token", () => this.checkSpec(spec)), assets };
  }

  private *check(spec: JobSpec): Steps<DataSet & { assets: AssetHashes }> {
    const plan = new Plan(resolve(spec));
    if (!plan.hasUniqueNames && plan.firstTotal > MAX_SEARCHED_FILES) {
      throw new BallastError(
        'invalid_path',
        `name: in a set of more than ${MAX_SEARCHED_FILES} files, a name must lead back to its file. Add {index} or {random}.`,
      );
    }
    const planBytes = yield* planBytesOf(plan);
    assertSound(plan);
    const content = new PlanContent(plan, this.engine);
    const assets = yield* content.check();
    const keys = new SortedKeys(plan);
    return { plan, content, keys, assets, sharedBytes: planBytes + content.sharedBytes + keys.sharedBytes };
  }
}
