// Learns how a filesystem behaves by writing one byte to it.
import * as fs from 'node:fs';
import { join } from 'node:path';
import { largest } from '../../units/search.js';
import { GB } from '../../units/size.js';
import { ignoringErrno, succeeds } from '../failures.js';
import { temporaryName } from '../files/paths.js';

export interface Traits {
  /** What a file of one byte takes. */
  leastBytes: number;
  /** What becomes of a modification time that is set: it is kept to the microsecond, rounded, or not taken. */
  times: 'exact' | 'coarse' | 'ignored';
  /** Whether the filesystem takes any name, and tells capitals from small letters. */
  takesAnyName: boolean;
  ignoresCase: boolean;
  /** How a finished file can get its final name. Only a rename can replace another file. */
  naming: 'rename' | 'link' | 'none';
  maxFile: { bytes: number; setBy: string };
}

/** Linux's flag for a file with no name. */
const O_TMPFILE = 0o20000000 | fs.constants.O_DIRECTORY;
/** An odd second, with microseconds, so that any rounding shows. */
const TEST_SECONDS = 1_600_000_001.123_456_5;
const MSDOS_MAGIC = 0x4d44;
/** How filesystems refuse a call that they do not have. */
const UNSUPPORTED = ['ENOSYS', 'ENOTSUP', 'EPERM', 'EACCES', 'EXDEV', 'EINVAL', 'EMLINK'];

/** Opens a new file with no name, which no kill can leave behind. It gives nothing where that cannot be done. */
export function openUnnamed(folder: string): number | undefined {
  if (process.platform !== 'linux') return undefined;
  return ignoringErrno(() => fs.openSync(folder, O_TMPFILE | fs.constants.O_RDWR, 0o666));
}

function writeProbe(fd: number): void {
  fs.writeSync(fd, 'x');
  ignoringErrno(() => fs.futimesSync(fd, TEST_SECONDS, TEST_SECONDS));
}

function readProbe({ blocks, mtimeMs }: fs.Stats): Pick<Traits, 'leastBytes' | 'times'> {
  const errorMs = Math.abs(mtimeMs - 1000 * TEST_SECONDS);
  return {
    leastBytes: blocks * 512,
    times: errorMs < 0.0015 ? 'exact' : errorMs < 2000 ? 'coarse' : 'ignored',
  };
}

function maxFileOf(filesystemBytes: number): Traits['maxFile'] {
  const limits = ignoringErrno(() => fs.readFileSync('/proc/self/limits', 'utf8')) ?? '';
  const bytes = Number(/^Max file size +(\d+)/m.exec(limits)?.[1] ?? Infinity);
  return bytes <= filesystemBytes
    ? { bytes, setBy: "the process's limit on file size (ulimit -f)" }
    : { bytes: filesystemBytes, setBy: "the filesystem's limit on file size" };
}

/** The probe for Linux's own filesystems. It gives nothing where a file needs a name, or cannot be written. */
export function probeUnnamed(folder: string): Traits | undefined {
  const fd = openUnnamed(folder);
  if (fd === undefined) return undefined;
  return ignoringErrno(() => {
    try {
      // XFS with allocsize would otherwise set room aside, which a finished file does not keep.
      ignoringErrno(() => fs.ftruncateSync(fd, 1));
      writeProbe(fd);
      const found = readProbe(fs.fstatSync(fd));
      // These filesystems have sparse files, so a size costs nothing to try.
      const takes = (bytes: number): boolean => succeeds(() => fs.ftruncateSync(fd, bytes));
      const maxBytes = takes(2) ? largest(Number.MAX_SAFE_INTEGER, takes) : Number.MAX_SAFE_INTEGER;
      return {
        ...found,
        takesAnyName: true,
        ignoresCase: false,
        naming: 'rename' as const,
        maxFile: maxFileOf(maxBytes),
      };
    } finally {
      fs.closeSync(fd);
    }
  });
}

function namingOf(from: string, to: string): Traits['naming'] {
  const works = (call: typeof fs.linkSync): boolean => succeeds(() => call(from, to), ...UNSUPPORTED);
  return works(fs.renameSync) ? 'rename' : works(fs.linkSync) ? 'link' : 'none';
}

/** The probe for any other filesystem. */
export function probeNamed(folder: string): Traits {
  const name = temporaryName();
  const path = join(folder, name);
  const renamed = `${path}-2`;
  const fd = fs.openSync(path, 'wx');
  try {
    try {
      writeProbe(fd);
    } finally {
      fs.closeSync(fd);
    }
    return {
      ...readProbe(fs.statSync(path)),
      takesAnyName: false,
      ignoresCase: fs.existsSync(join(folder, name.toUpperCase())),
      naming: namingOf(path, renamed),
      maxFile: maxFileOf(fs.statfsSync(folder).type === MSDOS_MAGIC ? 4 * GB - 1 : Number.MAX_SAFE_INTEGER),
    };
  } finally {
    for (const left of [path, renamed]) fs.rmSync(left, { force: true });
  }
}
