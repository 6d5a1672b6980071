// A log whose lines are spread evenly over a span of time. Every block has the same lengths of lines, with words,
// addresses and numbers of its own.
import { quote } from '../../../errors.js';
import { formatDate, parseDate } from '../../../units/date.js';
import { builtInDictionary } from '../../assets/assets.js';
import { fractions, keyOf } from '../../core/key.js';
import { choiceOption, dateOption, invalidOption } from '../../core/options.js';
import { concat } from '../../core/piece.js';
import type { Kernel } from '../../kernels/kernel.js';
import { fold } from '../../text/dictionary.js';
import { type Extent, type SlotBlock, SlotWriter, slotted } from '../../text/slots.js';
import { needleOption, vocabulary } from '../../text/vocabulary.js';
import type { Words } from '../../text/word-table.js';
import { PLAIN_TEXT, defineKind } from '../kind.js';
import { FORMATS, type LogFormat } from './formats.js';

const LINES_PER_BLOCK = 64;
const DAY_SECONDS = 86_400;
const DEFAULT_FROM = parseDate('2024-01-01');
const MIN_FILLER_DIGITS = 4;

interface Lines {
  block: SlotBlock;
  /** Where the block stands after each number of lines, from 0. */
  extents: Extent[];
  /** All that is not drawn from the dictionary, as a needle is compared with it. */
  fixedText?: string;
}

/** In a job, each file may have a needle of its own, and the lines are mostly the same for all. */
let last: { kernel: Kernel; words: Words; format: LogFormat; lines: Lines } | undefined;

function layOut(kernel: Kernel, words: Words, format: LogFormat): Lines {
  if (last?.kernel === kernel && last.words === words && last.format === format) return last.lines;
  const writer = new SlotWriter(words);
  const blank = `${format.day(0)}00:00:00`;
  const stamp = (before: string, after: string): SlotWriter =>
    writer
      .mark('days', before.length)
      .mark('times', before.length + blank.length - 8)
      .text(before + blank + after);
  const extents = [writer.extent];
  while (extents.length <= LINES_PER_BLOCK) {
    format.line(writer, stamp);
    extents.push(writer.extent);
  }
  last = { kernel, words, format, lines: { block: writer.build(kernel), extents } };
  return last.lines;
}

function withoutDigits(text: string): string {
  return fold(text).replace(/\d+/g, '0');
}

function fixedTextOf({ layout }: SlotBlock, format: LogFormat): string {
  const months = Array.from({ length: 12 }, (_, month) => format.day(31 * DAY_SECONDS * month));
  return withoutDigits(
    [Buffer.from(layout).toString('latin1'), format.lastLine('', '', undefined), ...months].join('\n'),
  );
}

/** The words are kept clear of a needle, but the fixed parts of a line and its numbers cannot be. */
function checkNeedle(needle: string, lines: Lines, format: LogFormat): void {
  lines.fixedText ??= fixedTextOf(lines.block, format);
  if (/\p{L}/u.test(needle) && !lines.fixedText.includes(withoutDigits(needle))) return;
  throw invalidOption(
    `needle: ${quote(needle)} could also occur in an ordinary line of the log. Use a rarer one, with letters.`,
  );
}

/** Returns a function that writes the day and the time into `count` lines of a block, a day's lines at a time. */
function stamper(
  kernel: Kernel,
  { marksAt }: SlotBlock,
  format: LogFormat,
  from: number,
  step: number,
): (to: number, first: number, count: number) => void {
  let day = { start: NaN, text: '' };
  const secondOf = (line: number): number => from + Math.floor(line * step);
  return (to, first, count) => {
    for (let done = 0, lines; done < count; done += lines) {
      const start = DAY_SECONDS * Math.floor(secondOf(first + done) / DAY_SECONDS);
      if (day.start !== start) day = { start, text: format.day(start) };
      lines = count - done;
      while (secondOf(first + done + lines - 1) >= start + DAY_SECONDS) lines--;
      const dayBytes = kernel.memory.write(day.text, kernel.addresses.stamp, 'latin1');
      kernel.run.stampText(to, marksAt.days! + 4 * done, lines, kernel.addresses.stamp, dayBytes);
      kernel.run.stampTimes(to, marksAt.times! + 4 * done, lines, first + done, step, start - from);
    }
  };
}

export const log = defineKind({
  name: 'log',
  description:
    'The lines of a server log, with times that never go back and addresses that belong to nobody.',
  mediaType: PLAIN_TEXT,
  extensions: ['log'],
  options: {
    format: choiceOption(
      'The form of a line.',
      Object.fromEntries(Object.keys(FORMATS).map((name) => [name, name])),
    ),
    dateFrom: dateOption('The time of the first line: 2024-01-01 by default.'),
    dateTo: dateOption('The time of the last line: a day after the first by default.', '23:59:59'),
    needle: needleOption,
  },
  prepare({ format: name, dateFrom, dateTo, needle }, kernel) {
    const format = FORMATS[name]!;
    const from = dateFrom ?? (dateTo === undefined ? DEFAULT_FROM : dateTo - DAY_SECONDS + 1);
    const to = dateTo ?? from + DAY_SECONDS - 1;
    if (to < from) throw invalidOption('dateTo: it is before dateFrom.');
    const lines = layOut(kernel, vocabulary(builtInDictionary('english'), 'plain', needle), format);
    if (needle !== undefined) checkNeedle(needle, lines, format);
    const { block, extents } = lines;
    const lastLine = (filler: string): string =>
      format.lastLine(format.day(to) + formatDate(to).slice(11, 19), filler, needle);
    const minBytes = Buffer.byteLength(lastLine('')) + MIN_FILLER_DIGITS;
    return {
      minBytes,
      make(size, seed) {
        const whole = extents.at(-1)!;
        const key = keyOf('log', seed);
        const count = Math.floor((size - minBytes) / whole.bytes);
        const room = size - minBytes - count * whole.bytes;
        const further = extents.findLastIndex(({ bytes }) => bytes <= room);
        const stamp = stamper(
          kernel,
          block,
          format,
          from,
          (to - from) / Math.max(1, count * LINES_PER_BLOCK + further),
        );
        const stampLines = (lines: number) => (at: number, index: number) =>
          stamp(at, index * LINES_PER_BLOCK, lines);
        const digit = fractions(keyOf('log filler', seed));
        const filler = Array.from({ length: MIN_FILLER_DIGITS + room - extents[further]!.bytes }, (_, i) =>
          Math.floor(10 * digit(i)),
        );
        return concat([
          slotted(kernel, key, block, whole, { count, stamp: stampLines(LINES_PER_BLOCK) }),
          slotted(kernel, key, block, extents[further]!, {
            count: 1,
            firstIndex: count,
            stamp: stampLines(further),
          }),
          lastLine(filler.join('')),
        ]);
      },
    };
  },
});
