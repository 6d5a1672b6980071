// A tag names a process in the name of a file, so that others can tell whether the file's maker is still there.
import { hash, randomBytes } from 'node:crypto';
import { readFileSync, readlinkSync } from 'node:fs';
import { errnoOf } from '../errors.js';

/** A tag, as part of a regular expression: the set of process ids, the id, and the time of the start. */
export const PROCESS_TAG = String.raw`\w+-\d+-\d+`;

let ownTag: string | undefined;

/** When a process started, in the kernel's ticks, if it is alive. With its id, that names it for good. */
function startOf(pid: number | string): string | undefined {
  try {
    const fields = readFileSync(`/proc/${pid}/stat`, 'utf8')
      .replace(/^.*\) /s, '')
      .split(' ');
    return fields[0] === 'Z' ? undefined : fields[19];
  } catch {
    return undefined;
  }
}

/** A name for the set of process ids that this process can see. */
function pidSpaceOf(): string {
  try {
    const boot = readFileSync('/proc/sys/kernel/random/boot_id', 'utf8');
    if (readlinkSync('/proc/self') === String(process.pid)) {
      return hash('sha256', boot + readlinkSync('/proc/self/ns/pid')).slice(0, 16);
    }
  } catch {
    // Without /proc, only the heartbeat tells.
  }
  return randomBytes(8).toString('hex');
}

/** Whether a process exists that /proc does not show, as under `hidepid`. */
function isHidden(pid: string): boolean {
  try {
    process.kill(Number(pid), 0);
    return false;
  } catch (error) {
    return errnoOf(error) === 'EPERM' && startOf(pid) === undefined;
  }
}

export function processTag(): string {
  return (ownTag ??= `${pidSpaceOf()}-${process.pid}-${startOf(process.pid) ?? 0}`);
}

/** A process in another container or on another machine is `unseen`. */
export function stateOfProcess(tag: string): 'alive' | 'dead' | 'unseen' {
  const [pidSpace, pid = '', start] = tag.split('-');
  if (!processTag().startsWith(`${pidSpace}-`) || isHidden(pid) || start === '0') return 'unseen';
  return startOf(pid) === start ? 'alive' : 'dead';
}
