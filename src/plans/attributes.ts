// The modification times and the permissions that a plan gives its files.
import type { Schemas } from '../api/schemas.js';
import { fractions, keyOf } from '../content/core/key.js';
import { invalidOption } from '../content/core/options.js';
import { quote, within } from '../errors.js';
import { formatDate, parseDate } from '../units/date.js';
import { parseDuration } from '../units/duration.js';

type Spec = Pick<Schemas['JobSpec'], 'fileTimes' | 'fileMode' | 'changes'>;

/** Both ends are included, and are in seconds since 1970. */
export interface TimeRange {
  from: number;
  to: number;
}

/** After this, a time in seconds no longer holds its microseconds exactly. */
const LATEST = parseDate('2099-12-31', '23:59:59');
/** A job with `changes` needs times that any copy of it can be held against. */
const TIMES_FOR_CHANGES = { from: '2025-01-01', to: '2025-12-31' };
const OWNER_MAY_READ = 0o400;

function isAge(input: string): boolean {
  return /^[\d.]+\s*[a-z](.*[a-z])?$/i.test(input.trim());
}

/** Whether `fileTimes` counts from the moment at which the job is made. */
export function hasRelativeTimes({ fileTimes }: Spec): boolean {
  const ends = fileTimes ? [fileTimes.from, fileTimes.to ?? 'now'] : [];
  return ends.some((end) => isAge(end) || end.trim().toLowerCase() === 'now');
}

function timeOf(input: string, now: number, timeOfDay: string): number {
  const text = input.trim().toLowerCase();
  const seconds =
    text === 'now'
      ? now
      : isAge(text)
        ? now - Math.round(parseDuration(input) / 1000)
        : parseDate(input, timeOfDay);
  if (seconds >= 0 && seconds <= LATEST) return seconds;
  throw invalidOption(`${quote(input)} is not a time from 1970 to 2099.`);
}

/** Reads `fileTimes`. An age counts back from now. */
export function timeRangeOf(spec: Spec): TimeRange | undefined {
  const fileTimes = spec.fileTimes ?? (spec.changes ? TIMES_FOR_CHANGES : undefined);
  if (!fileTimes) return undefined;
  const now = Math.floor(Date.now() / 1000);
  const from = within('fileTimes.from', () => timeOf(fileTimes.from, now, '00:00:00'));
  const to = within('fileTimes.to', () => timeOf(fileTimes.to ?? 'now', now, '23:59:59'));
  if (from <= to) return { from, to };
  throw invalidOption(
    `fileTimes: from (${formatDate(from)}) is later than to (${formatDate(to)}). Give the older time first.`,
  );
}

/** `fileTimes` for a range, in dates. */
export function fileTimesOf(times: TimeRange | undefined): Spec['fileTimes'] {
  return times && { from: formatDate(times.from), to: formatDate(times.to) };
}

/** Draws each file's time evenly from a range, by the file's index. */
export function drawTimes({ from, to }: TimeRange, seed: string): (index: number) => number {
  const fraction = fractions(keyOf('times', seed));
  return (index) => from + Math.floor(fraction(index) * (to - from + 1));
}

export function modeOf({ fileMode }: Spec): number | undefined {
  if (fileMode === undefined) return undefined;
  const digits = /^(?:0o?)?([0-7]{3})$/.exec(fileMode.trim())?.[1];
  if (!digits) throw invalidOption(`fileMode: ${quote(fileMode)} is not three octal digits, such as "0640".`);
  const mode = parseInt(digits, 8);
  if (mode & OWNER_MAY_READ) return mode;
  throw invalidOption('fileMode: the owner must be allowed to read, or the files could not be verified.');
}
