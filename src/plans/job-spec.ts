import { Ajv, type ErrorObject, type ValidateFunction } from 'ajv';
import { LRUCache } from 'lru-cache';
import { type Schemas, readApiDescription } from '../api/schemas.js';
import { columnsAdvice } from '../content/tables/plain/table.js';
import { BallastError, quote, within } from '../errors.js';
import { parseDuration } from '../units/duration.js';
import { KB, parseRate } from '../units/size.js';

export type JobSpec = Schemas['JobSpec'];

export const MAX_SPEC_BYTES = 256 * KB;
const MAX_TTL = '365d';
const BOOLEANS = new Map([
  ...['true', 'yes', 'on'].map((word) => [word, true] as const),
  ...['false', 'no', 'off'].map((word) => [word, false] as const),
]);

function describe(error: ErrorObject, whole: string): string {
  const { instancePath, keyword, message, params, parentSchema, data } = error;
  const where =
    instancePath
      .replace(/\/(\d+)/g, '[$1]')
      .replaceAll('/', '.')
      .slice(1) || whole;
  if (keyword === 'additionalProperties') {
    const taken = Object.keys(parentSchema?.properties as object).join(', ');
    return `${where} has no field ${quote(params.additionalProperty)}. It takes: ${taken}.`;
  }
  if (keyword === 'enum')
    return `${where}: ${quote(data)} is not one of ${(params.allowedValues as string[]).join(', ')}.`;
  return `${where} ${message}.${where.endsWith('.columns') ? columnsAdvice(data) : ''}`;
}

/** What a value that the schema refuses plainly stands for: a choice in another letter case, or a boolean such as `yes`. */
function meaningOf({ keyword, params, data }: ErrorObject): string | boolean | undefined {
  if (typeof data !== 'string') return undefined;
  const word = data.toLowerCase();
  if (keyword === 'enum')
    return (params.allowedValues as unknown[]).find(
      (value): value is string => typeof value === 'string' && value.toLowerCase() === word,
    );
  return keyword === 'type' && params.type === 'boolean' ? BOOLEANS.get(word) : undefined;
}

/** A copy of a body, with what each refused value stands for in its place. */
function mended(value: unknown, errors: ErrorObject[]): unknown {
  const holder = { value: structuredClone(value) };
  for (const error of errors) {
    const meaning = meaningOf(error);
    if (meaning === undefined) continue;
    const names = `value${error.instancePath}`.split('/');
    const last = names.pop()!;
    let parent: Record<string, unknown> = holder;
    for (const name of names) parent = parent[name] as typeof parent;
    parent[last] = meaning;
  }
  return holder.value;
}

/** It compiles each schema when that is first asked for. */
const compilers = new LRUCache<boolean, Ajv>({
  max: 2,
  memoMethod: (allErrors) =>
    new Ajv({
      strict: false,
      strictNumbers: true,
      verbose: true,
      validateSchema: false,
      allErrors,
    }).addSchema({ components: readApiDescription().components }, 'api'),
});

/** Returns a function that checks a job, or another body about one, against its schema in openapi.yaml. */
export function createChecker<Name extends keyof Schemas>(name: Name): (value: unknown) => Schemas[Name] {
  const validatorFor = (allErrors: boolean): ValidateFunction<Schemas[Name]> =>
    compilers.memo(allErrors).getSchema(`api#/components/schemas/${name}`) as ValidateFunction<Schemas[Name]>;
  return (given) => {
    const validate = validatorFor(false);
    if (validate(given)) return given;
    const findAll = validatorFor(true);
    const value = findAll(given) ? given : mended(given, findAll.errors!);
    if (validate(value)) return value;
    // Of the ways that a field may be written, the one that came closest says the most.
    const errors = validate.errors!;
    const closest = errors.find(({ keyword }) => keyword !== 'type' && keyword !== 'anyOf');
    const deepest = errors.reduce((a, b) => (b.instancePath.length > a.instancePath.length ? b : a));
    const types = errors
      .filter(({ keyword, instancePath }) => keyword === 'type' && instancePath === deepest.instancePath)
      .map(({ params }) => params.type as string);
    const error = closest ?? {
      ...deepest,
      message: `must be of type ${[...new Set(types)].join(' or ')}`,
    };
    throw new BallastError('invalid_request', describe(error, name === 'JobSpec' ? 'The job' : 'The body'));
  };
}

export function rateOf({ rate, units }: JobSpec): number | undefined {
  return rate === undefined ? undefined : within('rate', () => parseRate(rate, units));
}

export function ttlMsOf({ ttl }: JobSpec): number | undefined {
  return ttl === undefined ? undefined : within('ttl', () => parseDuration(ttl, MAX_TTL));
}

/** Whether a job is meant to find files at its paths, and to leave them there. */
export function leavesOthersFiles({ ifExists }: JobSpec): boolean {
  return ifExists === 'skip' || ifExists === 'reuse';
}
