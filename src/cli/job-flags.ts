import type { Command } from 'commander';
import { BallastError, quote } from '../errors.js';
import { contentFlagsOf, numberOf } from './flags.js';
import type { Flags } from './terminal.js';

export function addJobFlags(command: Command): void {
  command
    .optionsGroup("What to write (in place of a job file's own fields):")
    .option('--used-percent <percent>', 'fill until df shows this')
    .option('--leave-free <size>', 'fill until only this much is free')
    .option('--bytes <size>', 'write this much in all')
    .option('--inodes-percent <percent>', 'fill until df -i shows this')
    .option('--file-size <size>', "the size of a fill's files (default: 1GB)")
    .option('--size <size>', 'write --count files of this size')
    .option(
      '--preset <ladder|share>',
      "--count files of each size from 5KB to 1GB, or an office's file share",
    )
    .option('--total-size <size>', "what a share's files add up to")
    .option('--max-size <size>', "leave out a preset's larger files")
    .option('--changes [add=4,...]', 'what each generation changes, in percent of the files')
    .option('--generation <number>', 'write this generation, or advance the files to it')
    .option(
      '--awkward-names [list]',
      'add files whose names break copies: unicode,case,windows,url,long,empty',
    )
    .option('--count <number>', 'how many files (default: 1)')
    .option('--directory <path>', "from the volume's root (default: the job's id)")
    .option('--name <template>', 'takes {index}, {size}, {random}, {word}, {title} and {ext}')
    .option('--if-exists <fail|skip|overwrite>', 'what to do about a file that is there (default: fail)')
    .option('--rate <rate>', 'write no faster than this, such as 50MB/s or 1GB/h')
    .option('--file-times <from..to>', 'spread modification times over dates or ages, such as 90d..now')
    .option('--file-mode <mode>', "the files' permissions, such as 0640")
    .option('--allocate', 'take the room at once, with files of zeros that are not written')
    .option('--shard <index/count>', 'write one share of the plan, such as 0/4');
}

function given(fields: Record<string, unknown>): Record<string, unknown> | undefined {
  const entries = Object.entries(fields).filter(([, value]) => value !== undefined);
  return entries.length > 0 ? Object.fromEntries(entries) : undefined;
}

function shardOf(text: string): { index: number; count: number } {
  const [, index, count] = /^\s*(\d+)\s*\/\s*(\d+)\s*$/.exec(text) ?? [];
  if (count) return { index: Number(index), count: Number(count) };
  throw new BallastError('invalid_option', `--shard: ${quote(text)} is not index/count, such as 0/4.`);
}

function timesOf(text: string): { from: string; to?: string } {
  const [from = '', to] = text.split(/\.\.(.*)/);
  return to ? { from, to } : { from };
}

function changesOf(text: string): Record<string, unknown> {
  const pairs = text.split(',').map((pair) => /^\s*(\w+)\s*[=:](.*)$/.exec(pair));
  if (pairs.every((pair) => pair !== null))
    return Object.fromEntries(pairs.map(([, name, value]) => [name, numberOf(value)]));
  throw new BallastError(
    'invalid_option',
    `--changes: ${quote(text)} is not a list such as add=4,modify=2. A job file goes before the flag.`,
  );
}

/** A flag that may have a value, and is true without one. */
function switchOr<T>(flag: Flags[string], read: (text: string) => T): T | boolean | undefined {
  if (typeof flag !== 'string') return flag;
  return /^(true|false)$/.test(flag) ? flag === 'true' : read(flag);
}

/** A job file's fields, with those that flags give laid over them. The result is not checked yet. */
export function withJobFlags(job: Record<string, unknown>, flags: Flags): Record<string, unknown> {
  const { leaveFree, bytes, fileSize, size, preset, directory, name, ifExists, rate, seed, units, shard } =
    flags;
  const count = numberOf(flags.count);
  const target = given({
    usedPercent: numberOf(flags.usedPercent),
    inodesPercent: numberOf(flags.inodesPercent),
    leaveFree,
    bytes,
  });
  const fill = job.fill as { fileSize?: unknown } | undefined;
  const content = given(contentFlagsOf(flags));
  return {
    ...job,
    ...given({
      fill:
        target || fileSize ? given({ ...(target ?? fill), fileSize: fileSize ?? fill?.fileSize }) : undefined,
      ...(size === undefined ? { count } : { files: [given({ size, count })] }),
      content: content && { ...(job.content as object), ...content },
      revision: numberOf(flags.revision),
      fileTimes: flags.fileTimes === undefined ? undefined : timesOf(String(flags.fileTimes)),
      fileMode: flags.fileMode,
      allocate: flags.allocate,
      totalSize: flags.totalSize,
      maxSize: flags.maxSize,
      changes: switchOr(flags.changes, changesOf),
      generation: numberOf(flags.generation),
      awkwardNames: switchOr(flags.awkwardNames, (text) => text.split(',').map((name) => name.trim())),
      shard: shard === undefined ? undefined : shardOf(String(shard)),
      ...{ preset, directory, name, ifExists, rate, seed, units },
    }),
  };
}
