// The entry point of a writer thread. Its tasks use blocking system calls, and take turns through `timeSlicer`.
import { parentPort, workerData } from 'node:worker_threads';
import { type Asset, Assets } from '../content/assets/assets.js';
import { Engine } from '../content/engine.js';
import { connect } from '../runtime/rpc.js';
import { KB } from '../units/size.js';
import { volumeFailure } from '../volumes/failures.js';
import type { Room } from '../volumes/capacity/footprint.js';
import type { Offer } from '../volumes/capacity/guard.js';
import { Progress } from './records/progress.js';
import { assess, planFill } from './admit/check-plan.js';
import { makeFolders, syncFolders } from './run/make-folders.js';
import { measureHeld } from '../volumes/capacity/disk-usage.js';
import { type ManifestRequest, manifestPage } from './files/manifest.js';
import { removeFiles, removeParts } from './cleanup/remove-files.js';
import { type TaskInput, JobFiles, type ThreadContext } from './files/job-files.js';
import { verify } from './run/verify-files.js';
import { FileWriter, type WriteOptions } from './run/file-writer.js';

export type ThreadData = Pick<ThreadContext, 'bytesByKind' | 'turn'> & { assets: Asset[]; maxBytes: number };
export type Tasks = typeof tasks;

type Shared = Progress['shared'];

/** It fits the processor's second cache, where the kernel's copy finds it. */
const CHUNK_BYTES = 256 * KB;

const { assets, maxBytes, ...shared } = workerData as ThreadData;
const context: ThreadContext = {
  ...shared,
  engine: new Engine(new Assets(assets), maxBytes),
  buffers: [Buffer.allocUnsafeSlow(CHUNK_BYTES), Buffer.allocUnsafeSlow(CHUNK_BYTES)],
};

function task<Args extends unknown[], Result>(
  run: (...args: Args) => Result,
): (...args: Args) => Promise<Awaited<Result>> {
  return async (...args): Promise<Awaited<Result>> => {
    try {
      return await run(...args);
    } catch (error) {
      throw volumeFailure(error);
    }
  };
}

function onSite<Args extends unknown[], Result>(
  run: (jobFiles: JobFiles, ...args: Args) => Result,
): (input: TaskInput, ...args: Args) => Promise<Awaited<Result>> {
  return task((input: TaskInput, ...args: Args) => run(new JobFiles(context, input), ...args));
}

const tasks = {
  measureHeld: task(measureHeld),
  planFill: task((input: TaskInput, offer: Offer, overhead: Room) =>
    planFill(context, input, offer, overhead),
  ),
  assess: onSite(assess),
  makeFolders: onSite((jobFiles, shared: Shared, reserveBytes: number) =>
    makeFolders(jobFiles, new Progress(shared), reserveBytes),
  ),
  write: onSite((jobFiles, shared: Shared, options: WriteOptions) =>
    new FileWriter(jobFiles, new Progress(shared), options).run(),
  ),
  syncFolders: onSite(syncFolders),
  verify: onSite((jobFiles, shared: Shared) => verify(jobFiles, new Progress(shared))),
  manifestPage: onSite((jobFiles, request: ManifestRequest) => manifestPage(jobFiles, request)),
  removeParts: onSite(removeParts),
  removeFiles: onSite(removeFiles),
};

connect(
  {
    send: (message) => parentPort!.postMessage(message),
    listen: (receive) => parentPort!.on('message', receive),
  },
  tasks,
);
