import { BallastError, quote } from '../errors.js';

const DAY = String.raw`(\d{4}(?:-\d\d-|/\d\d/)\d\d)`;
const TIME = String.raw`(\d\d:\d\d)(:\d\d)?(?:\.\d+)?`;
const ZONE = String.raw`Z|UTC|GMT|(?:UTC|GMT)?([+ -])([01]\d|2[0-3])(?::?([0-5]\d))?`;
const DATE = new RegExp(String.raw`^${DAY}(?:[T ]${TIME}\s*(?:${ZONE})?| UTC| GMT)?$`, 'i');
const NAMED_MONTH = /^(?:(\d\d?)\.?[ -])?([a-z]{3,9})\.?(?: (\d\d?))?,?[ -](\d{4})/i;
const MONTHS = 'january february march april may june july august september october november december'.split(
  ' ',
);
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

/** `15 Jan 2020` and `January 15, 2020` as `2020-01-15`. */
function withMonthNumber(text: string): string {
  return text.replace(
    NAMED_MONTH,
    (named, dayBefore: string, name: string, dayAfter: string, year: string) => {
      const month = MONTHS.findIndex((each) => each.startsWith(name.toLowerCase()));
      const isWhole = month >= 0 && !dayBefore !== !dayAfter;
      return isWhole ? `${year}-${twoDigits(month + 1)}-${twoDigits(Number(dayBefore ?? dayAfter))}` : named;
    },
  );
}

/**
 * Reads an ISO 8601 date, also with slashes, a month's name or `UTC`, as seconds since 1970. No zone means UTC, and no time means `timeOfDay`.
 * A space may stand for the zone's plus sign, which is what a query string makes of it.
 */
export function parseDate(input: string, timeOfDay = '00:00:00'): number {
  const [, day = '', time, second = ':00', sign, hours = '0', minutes = '0'] =
    DATE.exec(withMonthNumber(input.trim())) ?? [];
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
