// The options that say how a body is moved, and never what it is. Every route that moves bodies reads them here.
import { invalidOption, readNumber, readText } from '../../content/core/options.js';
import { quote, within } from '../../errors.js';
import { parseDuration } from '../../units/duration.js';
import { type Units, parseRate, parseSize } from '../../units/size.js';
import type { Query } from '../context.js';
import { type Delivery, FAULTS, type Fault } from '../transfer/delivery.js';
import { type Redirect, redirectOf } from './redirects.js';

const MAX_DELAY = '1h';
const MAX_NAME_BYTES = 128;

/** What a query asks for. Whether its `status` or its `fault` fires is decided for each request. */
export interface DeliveryOptions extends Delivery {
  status?: { code: number; retryAfterSeconds?: number; isDated: boolean };
  redirect?: Redirect;
  failRate?: number;
  failFirst?: { count: number; key: string };
  maxAgeSeconds?: number;
  /** The response is paced, delayed or may fail, so no cache may keep it. */
  isShaped: boolean;
}

const AS_IT_IS: DeliveryOptions = { isShaped: false };

const ANYWHERE = [
  'rate',
  'link',
  'delay',
  'jitter',
  'fault',
  'faultAt',
  'status',
  'retryAfter',
  'retryAfterAs',
  'failRate',
  'failFirst',
  'attempt',
];
const DOWNLOAD_ONLY = ['chunked', 'encoding'];
const CONTENT_ONLY = ['maxAge', 'filename'];
export const DELIVERY_OPTIONS = new Set([
  ...ANYWHERE,
  'redirects',
  'redirectStatus',
  ...DOWNLOAD_ONLY,
  ...CONTENT_ONLY,
]);

/** `download` is one of the other tools' routes. */
export type Direction = 'content' | 'download' | 'upload';

function refuseMisplaced(query: Query, direction: Direction): void {
  const refuse = (names: string[], why: string): void => {
    const name = names.find((name) => query[name] !== undefined);
    if (name) throw invalidOption(`${name}: ${why}`);
  };
  if (direction === 'upload')
    refuse([...DOWNLOAD_ONLY, ...CONTENT_ONLY], 'it shapes a download, and this route takes an upload.');
  if (direction === 'download') refuse(CONTENT_ONLY, "only /v1/content and a set's files take it.");
  if (query.rate === undefined)
    refuse(['link'], 'it needs the rate that its transfers share, such as rate=100Mbit.');
  if (query.fault === undefined) refuse(['faultAt'], 'it needs a fault: reset, truncate, stall or corrupt.');
  else refuse(['status'], 'give it or fault, not both.');
  if (query.status === undefined) refuse(['retryAfter'], 'it needs a status, such as status=503.');
  if (query.retryAfter === undefined) refuse(['retryAfterAs'], 'it needs retryAfter, such as retryAfter=5s.');
  if (query.status === undefined && query.fault === undefined)
    refuse(['failRate', 'failFirst'], 'it needs a status or a fault to fire.');
  if (query.failFirst === undefined)
    refuse(['attempt'], 'it needs failFirst, which says how many attempts fail.');
  else refuse(['failRate'], 'give it or failFirst, not both.');
  if (query.attempt === undefined)
    refuse(['failFirst'], 'it needs attempt=KEY, with a key of your own for each test.');
}

function oneOf<T extends string>(choices: readonly T[]): (text: string) => T {
  return (text) => {
    if (choices.includes(text as T)) return text as T;
    throw invalidOption(`${quote(text)} is not one of ${choices.join(', ')}.`);
  };
}

function faultOf(
  type: Fault['type'],
  offset: number | undefined,
  size: number | undefined,
  direction: Direction,
): Fault {
  if (direction === 'upload' && type === 'corrupt')
    throw invalidOption('fault: an upload is discarded, so it cannot be corrupted.');
  if (offset === undefined && size === undefined)
    throw invalidOption('faultAt: an upload with no Content-Length has no middle, so give it.');
  const at = offset ?? Math.floor(size! / 2);
  if (at < (size ?? Infinity)) return { type, at };
  throw invalidOption(
    `faultAt: ${at} is not an offset in the ${direction === 'upload' ? 'upload' : 'content'}, which has ${size} bytes.`,
  );
}

/** Reads a query's delivery options, and refuses any that the route cannot honour. `size` is that of the whole body. */
export function deliveryOf(query: Query, direction: Direction, size: number | undefined): DeliveryOptions {
  if (!Object.keys(query).some((name) => DELIVERY_OPTIONS.has(name))) return AS_IT_IS;
  refuseMisplaced(query, direction);
  const read = <T>(name: string, parse: (text: string) => T): T | undefined =>
    query[name] === undefined ? undefined : within(name, () => parse(query[name]!));
  const integer = (minimum: number, maximum: number) => (text: string) =>
    readNumber(text, { type: 'integer', minimum, maximum });
  const seconds = (max: string) => (text: string) => Math.ceil(parseDuration(text, max) / 1000);
  const units = read('units', oneOf<Units>(['binary', 'si']));
  const delayMs = read('delay', (text) => parseDuration(text, MAX_DELAY)) ?? 0;
  const jitterMs = read('jitter', (text) => parseDuration(text, MAX_DELAY)) ?? 0;
  const leastMs = Math.max(0, delayMs - jitterMs);
  const fault = read('fault', oneOf(FAULTS));
  const code = read('status', integer(400, 599));
  const count = read('failFirst', integer(0, 1_000_000));
  return {
    bytesPerSecond: read('rate', (text) => parseRate(text, units)),
    link: read('link', (text) => readText(text, MAX_NAME_BYTES)),
    delayMs: leastMs + Math.random() * (delayMs + jitterMs - leastMs),
    chunked: read('chunked', oneOf(['true', 'false'])) === 'true',
    gzip: read('encoding', oneOf(['gzip', 'identity'])) === 'gzip',
    fault:
      fault &&
      faultOf(
        fault,
        read('faultAt', (text) => parseSize(text, units)),
        size,
        direction,
      ),
    status:
      code === undefined
        ? undefined
        : {
            code,
            retryAfterSeconds: read('retryAfter', seconds('1d')),
            isDated: read('retryAfterAs', oneOf(['seconds', 'date'])) === 'date',
          },
    redirect: redirectOf(query),
    failRate: read('failRate', (text) => readNumber(text, { type: 'number', minimum: 0, maximum: 1 })),
    failFirst:
      count === undefined
        ? undefined
        : { count, key: read('attempt', (text) => readText(text, MAX_NAME_BYTES))! },
    maxAgeSeconds: read('maxAge', seconds('365d')),
    isShaped: ANYWHERE.some((name) => query[name] !== undefined),
  };
}
