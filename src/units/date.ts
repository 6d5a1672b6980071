import { BallastError, quote } from '../errors.js';

const DAY = String.raw`(\d{4}(?:-\d\d-|/\d\d/)\d\d)`;
const TIME = String.raw`(\d\d:\d\d)(:\d\d)?(?:\.\d+)?`;
const ZONE = String.raw`Z|UTC|GMT|(?:UTC|GMT)?([+ -])([01]\d|2[0-3])(?::?([0-5]\d))?`;
const DATE = new RegExp(String.raw`^${DAY}(?:[T ]${TIME}\s*(?:${ZONE})?| UTC| GMT)?$`, 'i');
const YEARS = { min: 1900, max: 2999 };

function twoDigits(number: number): string {
  return number < 10 ? `0${number}` : `${number}`;
}

/** Writes seconds since 1970 as `2024-05-17T09:30:00Z`. */
export function formatDate(seconds: number): string {
  // toISOString takes several times as long, and every document has dates.
  const date = new Date(seconds * 1000);
  const day = `${date.getUTCFullYear()}-${twoDigits(date.getUTCMonth() + 1)}-${twoDigits(date.getUTCDate())}`;
  return `${day}T${twoDigits(date.getUTCHours())}:${twoDigits(date.getUTCMinutes())}:${twoDigits(date.getUTCSeconds())}Z`;
}

/**
 * Reads an ISO 8601 date, also with slashes or with `UTC`, as seconds since 1970. No zone means UTC, and no time means `timeOfDay`.
 * A space may stand for the zone's plus sign, which is what a query string makes of it.
 */
export function parseDate(input: string, timeOfDay = '00:00:00'): number {
  const [, day = '', time, second = ':00', sign, hours = '0', minutes = '0'] = DATE.exec(input.trim()) ?? [];
  const local = `${day.replaceAll('/', '-')}T${time ? time + second : timeOfDay}Z`;
  const seconds = Date.parse(local) / 1000;
  const year = Number(day.slice(0, 4));
  // Date.parse rolls 30 February over into March; the round trip catches that.
  if (Number.isNaN(seconds) || formatDate(seconds) !== local || year < YEARS.min || year > YEARS.max) {
    throw new BallastError(
      'invalid_option',
      `${quote(input)} is not a date from ${YEARS.min} to ${YEARS.max}: write 2024-05-17 or 2024-05-17T09:30:00Z.`,
    );
  }
  return seconds - (sign === '-' ? -60 : 60) * (Number(hours) * 60 + Number(minutes));
}
