// The entry point of a volume's monitor thread. It does nothing slow, so a late answer means that the volume hangs.
import { mkdirSync, rmdirSync } from 'node:fs';
import { join } from 'node:path';
import { errnoOf, messageOf } from '../../errors.js';
import { answerCalls } from '../../runtime/thread.js';
import { ignoringErrno } from '../failures.js';
import { type Inspection, createInspector } from './inspect.js';

export type MonitorCalls = typeof calls;

const inspect = createInspector();

const calls = {
  check(volume: string, path: string, create: boolean): Inspection | { errno?: string; cause: string } {
    try {
      if (create) mkdirSync(path, { recursive: true });
      // A frozen filesystem still answers reads. This changes nothing, but waits for the thaw as a write would.
      ignoringErrno(() => rmdirSync(join(path, '.ballast-absent')));
      return inspect(volume, path);
    } catch (error) {
      return { errno: errnoOf(error), cause: messageOf(error) };
    }
  },
};

answerCalls(calls);
