// The entry point of a volume's monitor thread. It does nothing slow, so a long wait means that the volume hangs.
import { mkdirSync, rmdirSync } from 'node:fs';
import { join } from 'node:path';
import { workerData } from 'node:worker_threads';
import { errnoOf, messageOf } from '../../errors.js';
import { answerCalls } from '../../runtime/thread.js';
import { WaitWatch } from '../../runtime/wait-watch.js';
import { ignoringErrno } from '../failures.js';
import { type Inspection, createInspector } from './inspect.js';

export type MonitorCalls = typeof calls;

const inspect = createInspector();
const watch = new WaitWatch(workerData as WaitWatch['shared']);

const calls = {
  check(volume: string, path: string, create: boolean): Inspection | { errno?: string; cause: string } {
    try {
      return watch.during(() => {
        if (create) mkdirSync(path, { recursive: true });
        // A frozen filesystem still answers reads. This changes nothing, but waits for the thaw as a write would.
        ignoringErrno(() => rmdirSync(join(path, '.ballast-absent')));
        return inspect(volume, path);
      });
    } catch (error) {
      return { errno: errnoOf(error), cause: messageOf(error) };
    }
  },
};

answerCalls(calls);
