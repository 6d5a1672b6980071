import contentDisposition from 'content-disposition';
import { FRESH_SEED } from '../../content/engine.js';
import { UNPRINTABLE, codePointName, invalidOption, readText } from '../../content/options.js';
import { within } from '../../errors.js';
import { parseDuration } from '../../units/duration.js';
import { type Units, parseRate, parseSize } from '../../units/size.js';
import type { Query } from '../context.js';
import type { Fault } from '../transfer/faults.js';
import type { Delivery } from '../transfer/transfers.js';

export const MAX_DELAY = '1h';

const DELIVERY_OPTIONS = new Set(['filename', 'rate', 'delay', 'chunked', 'fault', 'faultAt']);

/** The parameters of a query that decide the content. Delivery options are no part of it. */
export function parametersOf(query: Query): Query {
  const parameters: Query = {};
  for (const key in query) if (!DELIVERY_OPTIONS.has(key)) parameters[key] = query[key];
  return parameters;
}

/** The same, for a route that must be able to name the bytes. */
export function fixedParametersOf(query: Query): Query {
  if (query.seed !== FRESH_SEED) return parametersOf(query);
  throw invalidOption("seed: random names no content. Use the seed in the download's X-Ballast-Seed header.");
}

function faultOf({ fault, faultAt, units }: Query, size: number): Fault | undefined {
  if (fault === undefined && faultAt === undefined) return undefined;
  if (fault === undefined) throw invalidOption('faultAt needs a fault: reset, truncate, stall or corrupt.');
  const at =
    faultAt === undefined
      ? Math.floor(size / 2)
      : within('faultAt', () => parseSize(faultAt, units as Units));
  if (at >= size)
    throw invalidOption(`faultAt: ${at} is not an offset in the content, which has ${size} bytes.`);
  return { type: fault as Fault['type'], at };
}

/** The delivery options of a query that has passed the validator. A fault's offset is in the whole content. */
export function deliveryOf(query: Query, size: number): Delivery {
  const { rate, delay, chunked, units } = query;
  return {
    bytesPerSecond: rate === undefined ? undefined : within('rate', () => parseRate(rate, units as Units)),
    delayMs: delay === undefined ? undefined : within('delay', () => parseDuration(delay, MAX_DELAY)),
    chunked: chunked === 'true',
    fault: faultOf(query, size),
  };
}

export function dispositionOf(filename: string): string {
  return within('filename', () => {
    const control = UNPRINTABLE.exec(readText(filename, 255))?.[0];
    if (control)
      throw invalidOption(`it holds ${codePointName(control)}, a line break or other control character.`);
    if (/[/\\]/.test(filename)) throw invalidOption('it holds a slash: give a name without a folder.');
    return contentDisposition(filename, { fallback: filename.replace(/[^\x20-\x7e]/gu, '_') });
  });
}
