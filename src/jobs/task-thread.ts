// The entry point of a writer thread. Its tasks use blocking system calls, and take turns through `breather`.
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
import { type Brief, Site, type Workshop } from './files/job-files.js';
import { verify } from './run/verify-files.js';
import { Lane, type WriteOptions } from './run/file-writer.js';

export type ThreadData = Pick<Workshop, 'bytesByKind' | 'turn'> & { assets: Asset[]; maxBytes: number };
export type Tasks = typeof tasks;

type Shared = Progress['shared'];

/** It fits the processor's second cache, where the kernel's copy finds it. */
const CHUNK_BYTES = 256 * KB;

const { assets, maxBytes, ...shared } = workerData as ThreadData;
const workshop: Workshop = {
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
  run: (site: Site, ...args: Args) => Result,
): (brief: Brief, ...args: Args) => Promise<Awaited<Result>> {
  return task((brief: Brief, ...args: Args) => run(new Site(workshop, brief), ...args));
}

const tasks = {
  measureHeld: task(measureHeld),
  planFill: task((brief: Brief, offer: Offer, overhead: Room) => planFill(workshop, brief, offer, overhead)),
  assess: onSite(assess),
  makeFolders: onSite((site, shared: Shared, reserveBytes: number) =>
    makeFolders(site, new Progress(shared), reserveBytes),
  ),
  write: onSite((site, shared: Shared, options: WriteOptions) =>
    new Lane(site, new Progress(shared), options).run(),
  ),
  syncFolders: onSite(syncFolders),
  verify: onSite((site, shared: Shared) => verify(site, new Progress(shared))),
  manifestPage: onSite((site, request: ManifestRequest) => manifestPage(site, request)),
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
