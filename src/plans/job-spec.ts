import { Ajv, type ErrorObject, type ValidateFunction } from 'ajv';
import { type Schemas, readApiDescription } from '../api/schemas.js';
import { FRESH_SEED } from '../content/engine.js';
import { findKind } from '../content/registry.js';
import { columnsAdvice } from '../content/table/table.js';
import { BallastError, quote, within } from '../errors.js';
import { parseDuration } from '../units/duration.js';
import { KB, parseRate } from '../units/size.js';
import { modeOf } from './attributes.js';

export type JobSpec = Schemas['JobSpec'];

export const MAX_SPEC_BYTES = 256 * KB;
const MAX_TTL = '365d';

function describe({ instancePath, keyword, message, params, parentSchema, data }: ErrorObject): string {
  const where =
    instancePath
      .replace(/\/(\d+)/g, '[$1]')
      .replaceAll('/', '.')
      .slice(1) || 'The job';
  if (keyword === 'additionalProperties') {
    const taken = Object.keys(parentSchema?.properties as object).join(', ');
    return `${where} has no field ${quote(params.additionalProperty)}. It takes: ${taken}.`;
  }
  if (keyword === 'enum')
    return `${where}: ${quote(data)} is not one of ${(params.allowedValues as string[]).join(', ')}.`;
  return `${where} ${message}.${where.endsWith('.columns') ? columnsAdvice(data) : ''}`;
}

/** Returns a function that checks a job against its schema in openapi.yaml. */
export function createSpecChecker(): (value: unknown) => JobSpec {
  const { components } = readApiDescription();
  let validate: ValidateFunction<JobSpec> | undefined;
  return (value) => {
    validate ??= new Ajv({ strict: false, strictNumbers: true, verbose: true }).compile<JobSpec>({
      $ref: '#/components/schemas/JobSpec',
      components,
    });
    if (validate(value)) return value;
    // Of the ways that a field may be written, the one that came closest says the most.
    const errors = validate.errors!;
    const closest = errors.find(({ keyword }) => keyword !== 'type' && keyword !== 'anyOf');
    const types = errors
      .filter(({ keyword }) => keyword === 'type')
      .map(({ params }) => params.type as string);
    const error = closest ?? {
      ...errors[0]!,
      message: `must be of type ${[...new Set(types)].join(' or ')}`,
    };
    throw new BallastError('invalid_request', describe(error));
  };
}

export function rateOf({ rate, units }: JobSpec): number | undefined {
  return rate === undefined ? undefined : within('rate', () => parseRate(rate, units));
}

export function ttlMsOf({ ttl }: JobSpec): number | undefined {
  return ttl === undefined ? undefined : within('ttl', () => parseDuration(ttl, MAX_TTL));
}

/** Refuses fields that do not go together, which the schema cannot say clearly. */
export function checkCoherent(spec: JobSpec): void {
  const refuse = (why: string): never => {
    throw new BallastError('invalid_request', why);
  };
  const { files, preset, fill, shard } = spec;
  if ([files, preset, fill].filter(Boolean).length !== 1)
    refuse('Give exactly one of files, preset and fill.');
  if (!preset && (spec.count !== undefined || spec.maxSize !== undefined)) {
    refuse('count and maxSize go with preset. With files, give each group its own count.');
  }
  if (fill && Object.keys(fill).filter((name) => name !== 'fileSize').length !== 1) {
    refuse('fill takes exactly one of usedPercent, leaveFree, bytes and inodesPercent.');
  }
  if (shard) {
    if (shard.index >= shard.count) refuse(`shard.index runs from 0 to ${shard.count - 1}.`);
    if ((spec.seed ?? FRESH_SEED) === FRESH_SEED || spec.directory === undefined) {
      refuse('shard needs a stated seed and directory, so that all shards follow one plan.');
    }
    if (fill && fill.bytes === undefined)
      refuse('shard needs a plan that does not depend on the disk: use fill.bytes.');
  }
  if (spec.allocate) {
    const contents = [spec.content, ...(files ?? []).map(({ content }) => content)];
    if (contents.some((content) => content?.kind !== undefined && findKind(content.kind).name !== 'zeros'))
      refuse('allocate makes files of zeros, so it takes no other kind.');
    if (spec.rate !== undefined) refuse('allocate takes the room at once, so it takes no rate.');
  }
  modeOf(spec);
  rateOf(spec);
  ttlMsOf(spec);
}
