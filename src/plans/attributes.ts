// The modification times and the permissions that a plan gives its files.
import type { Schemas } from '../api/schemas.js';
import { fractions, keyOf } from '../content/core/key.js';
import { invalidOption } from '../content/core/options.js';
import { quote, within } from '../errors.js';
import { formatDate, parseDate } from '../units/date.js';
import { parseDuration } from '../units/duration.js';
import { MAX_GENERATION } from './generations.js';

type Spec = Pick<Schemas['JobSpec'], 'fileTimes' | 'fileMode' | 'changes'>;

/** Both ends are included, and are in seconds since 1970. */
export interface TimeRange {
  from: number;
  to: number;
  /** Each generation dates its changes within a further span of this many seconds after `to`. By default it is an hour. */
  step?: number;
}

/** After this, a time in seconds no longer holds its microseconds exactly. */
const LATEST = parseDate('2099-12-31', '23:59:59');
/** A job with `changes` needs times that any copy of it can be held against. */
const TIMES_FOR_CHANGES = { from: '2025-01-01', to: '2025-12-31' };
const STEP_SECONDS = { usual: 3600, least: 10 };
const OWNER_MAY_READ = 0o400;

function isAge(input: string): boolean {
  return /^[\d.]+\s*[a-z](.*[a-z])?$/i.test(input.trim());
}

function isRelative(end = 'now'): boolean {
  return isAge(end) || end.trim().toLowerCase() === 'now';
}

/** Whether `fileTimes` counts from the moment at which the job is made. */
export function hasRelativeTimes({ fileTimes }: Spec): boolean {
  return fileTimes !== undefined && (isRelative(fileTimes.from) || isRelative(fileTimes.to));
}

/** No file of a generation, or of an earlier one, is newer than this. */
export function endOfGeneration({ to, step = STEP_SECONDS.usual }: TimeRange, generation: number): number {
  return to + generation * step;
}

function stepOf(input: string): number {
  const seconds = Math.round(parseDuration(input, '1d') / 1000);
  if (seconds >= STEP_SECONDS.least) return seconds;
  throw invalidOption(
    `the least is ${STEP_SECONDS.least}s, so that every filesystem can tell two generations apart.`,
  );
}

/** Ends a range so early that no generation that there can be has a time after `now`. */
function leavingRoom({ from, to, step = STEP_SECONDS.least }: TimeRange, now: number): TimeRange {
  const latest = now - MAX_GENERATION * step;
  if (from <= latest) return { from, to: Math.min(to, latest), step };
  throw invalidOption(
    `fileTimes.from: with changes, it must be at least ${Math.ceil((now - latest) / 3600)}h ago, so that later generations have no times in the future.`,
  );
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
  const fileTimes: Spec['fileTimes'] = spec.fileTimes ?? (spec.changes ? TIMES_FOR_CHANGES : undefined);
  if (!fileTimes) return undefined;
  const now = Math.floor(Date.now() / 1000);
  const from = within('fileTimes.from', () => timeOf(fileTimes.from, now, '00:00:00'));
  const to = within('fileTimes.to', () => timeOf(fileTimes.to ?? 'now', now, '23:59:59'));
  if (from > to) {
    throw invalidOption(
      `fileTimes: from (${formatDate(from)}) is later than to (${formatDate(to)}). Give the older time first.`,
    );
  }
  if (fileTimes.step !== undefined && !spec.changes) throw invalidOption('fileTimes.step goes with changes.');
  const step =
    fileTimes.step === undefined ? undefined : within('fileTimes.step', () => stepOf(fileTimes.step!));
  return spec.changes && isRelative(fileTimes.to) ? leavingRoom({ from, to, step }, now) : { from, to, step };
}

/** `fileTimes` for a range, in dates. */
export function fileTimesOf(times: TimeRange | undefined): Spec['fileTimes'] {
  if (!times) return undefined;
  const { from, to, step } = times;
  return { from: formatDate(from), to: formatDate(to), ...(step !== undefined && { step: `${step}s` }) };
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
