// The cell formats that a schema's columns need, in the order in which they follow a workbook's own.
import { MAX_PLACES } from '../tables/typed/ranges.js';

/** Lower ids belong to the built-in formats (ECMA-376, 18.8.30). */
export const FIRST_CUSTOM_ID = 164;

/** For each count of places from 0, and then for dates and times. */
export const NUMBER_FORMATS = [
  ...Array.from({ length: MAX_PLACES + 1 }, (_, places) => (0).toFixed(places)),
  'yyyy\\-mm\\-dd',
  'yyyy\\-mm\\-dd\\ hh:mm:ss',
];
export const DATE_FORMAT = MAX_PLACES + 1;
export const TIMESTAMP_FORMAT = MAX_PLACES + 2;

/** The attributes of the `xf` element that applies a number format. */
export function cellFormatOf(id: number): Record<string, string> {
  return { numFmtId: String(id), fontId: '0', fillId: '0', borderId: '0', xfId: '0', applyNumberFormat: '1' };
}
