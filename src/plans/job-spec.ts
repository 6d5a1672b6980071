import { Ajv, type ErrorObject, type ValidateFunction } from 'ajv';
import { type Schemas, readApiDescription } from '../api/schemas.js';
import { columnsAdvice } from '../content/table/table.js';
import { BallastError, quote, within } from '../errors.js';
import { parseDuration } from '../units/duration.js';
import { KB, parseRate } from '../units/size.js';

export type JobSpec = Schemas['JobSpec'];

export const MAX_SPEC_BYTES = 256 * KB;
const MAX_TTL = '365d';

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

/** Returns a function that checks a job, or another body about one, against its schema in openapi.yaml. */
export function createChecker<Name extends keyof Schemas>(name: Name): (value: unknown) => Schemas[Name] {
  const { components } = readApiDescription();
  let validate: ValidateFunction<Schemas[Name]> | undefined;
  return (value) => {
    validate ??= new Ajv({ strict: false, strictNumbers: true, verbose: true }).compile<Schemas[Name]>({
      $ref: `#/components/schemas/${name}`,
      components,
    });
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
