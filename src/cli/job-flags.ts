import type { Command } from 'commander';
import { BallastError, quote } from '../errors.js';
import { contentFlagsOf } from './flags.js';
import { numberOf } from './numbers.js';
import type { Flags } from './terminal.js';

export function addJobFlags(command: Command): void {
  command
    .optionsGroup("What to write (in place of a job file's own fields):")
    .option('--used-percent <n>', 'fill until df shows this')
    .option('--leave-free <size>', 'fill until only this much is free')
    .option('--inodes-percent <n>', 'fill until df -i shows this')
    .option('--system-disk', 'let those three fill the filesystem that holds /')
    .option('--bytes <size>', 'write this much in all')
    .option('--file-size <size>', "the size of a fill's files (default: 1GB)")
    .option('--size <size>', 'write files of this size')
    .option('--count <n>', 'how many files (default: 1)')
    .option('--preset <name>', "share (an office's files) or ladder (5KB to 1GB)")
    .option('--total-size <size>', "what a share's files add up to")
    .option('--max-size <size>', "leave out a preset's larger files")
    .option('--changes [add=4,...]', 'what each generation changes, in percent')
    .option('--generation <n>', 'write this generation, or advance the files to it')
    .option('--awkward-names [list]', 'add names that break copies, such as case,long')
    .option('--special-files [list]', 'add links, sparse files, modes and xattrs')
    .option('--directory <path>', "from the volume's root (default: the job's id)")
    .option('--name <template>', 'with {index} {size} {random} {word} {title} {ext}')
    .option('--if-exists <action>', 'fail (the default), skip, reuse or overwrite')
    .option('--rate <rate>', 'write no faster than this, such as 50MB/s')
    .option('--file-times <a..b>', 'spread modification times, as in 90d..now')
    .option('--file-mode <mode>', "the files' permissions, such as 0640")
    .option('--allocate', 'take the room at once, without writing')
    .option('--shard <index/count>', 'write one share of the files, such as 0/4')
    .option('--shared-volume', 'start only if all shards fit on this volume')
    .option('--ttl <duration>', 'hold the files this long, then remove them');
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

export function listOf(text: string): string[] {
  return text.split(',').map((name) => name.trim());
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
      ttl: flags.ttl,
      allocate: flags.allocate,
      systemDisk: flags.systemDisk,
      totalSize: flags.totalSize,
      maxSize: flags.maxSize,
      changes: switchOr(flags.changes, changesOf),
      generation: numberOf(flags.generation),
      awkwardNames: switchOr(flags.awkwardNames, listOf),
      specialFiles: switchOr(flags.specialFiles, listOf),
      shard: shard === undefined ? undefined : shardOf(String(shard)),
      ...{ preset, directory, name, ifExists, rate, seed, units },
    }),
  };
}
