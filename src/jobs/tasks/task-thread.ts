// The entry point of a volume's task thread. Tasks make blocking system calls, and share the thread in time slices.
import { workerData } from 'node:worker_threads';
import type { SkipTest } from '../../check/check-files.js';
import type { Copy } from '../../check/copy.js';
import { workspaceFor } from '../../check/plan-on-disk.js';
import { checkTasks } from '../../check/tasks.js';
import { type Asset, Assets } from '../../content/assets/assets.js';
import { Engine } from '../../content/engine.js';
import { Renderers } from '../../content/parallel/renderers.js';
import type { Budget } from '../../plans/fill-target.js';
import type { ResolvedSpec } from '../../plans/groups.js';
import { answerCalls } from '../../runtime/thread.js';
import { measureUsage } from '../../volumes/capacity/disk-usage.js';
import { isInMemory } from '../../volumes/capacity/filesystem.js';
import { postNote } from '../../volumes/capacity/post-note.js';
import type { PromiseNote } from '../../volumes/capacity/promise-notes.js';
import { settle } from '../../volumes/capacity/settle.js';
import { markTime } from '../../volumes/files/clock.js';
import type { Disk } from '../../volumes/files/disk.js';
import { NO_FLUSHING } from '../../volumes/files/flush.js';
import { Flusher } from '../../volumes/files/flusher.js';
import { withDisk } from '../../volumes/files/with-disk.js';
import type { Mount } from '../../volumes/mounts/inspect.js';
import { Progress } from '../records/progress.js';
import { FileChanger } from './advance/file-changer.js';
import { checkPlan } from './check-plan.js';
import { extendFill } from './extend-fill.js';
import { FileWriter, type WriteOptions } from './file-writer.js';
import { countOwnFiles } from './find-files.js';
import { type JobCheckRequest, JobFiles, type TaskInput, type ThreadContext } from './job-files.js';
import { type WriteLimits, finishFolders, makeFolders } from './make-folders.js';
import { type ManifestRequest, manifestPage } from './manifest.js';
import { missingFiles } from './missing-files.js';
import { missingRoom, wholeRoom } from './missing-room.js';
import { wasSkipped } from './ownership.js';
import { type Placement, removeFiles, removeParts } from './remove-files.js';
import { sampleGrowth } from './sample-growth.js';
import { writeSpecialFiles } from './special/write-special.js';
import { clearStaging } from './staging.js';
import { trimFill } from './trim-fill.js';

export type ThreadData = Pick<ThreadContext, 'bytesByKind' | 'cores'> & { assets: Asset[]; maxBytes: number };
export type Tasks = typeof tasks;

type Counters = Progress['shared'];

const { assets, maxBytes, cores, bytesByKind } = workerData as ThreadData;
const flusher = new Flusher();
const engine = new Engine(new Assets(assets), maxBytes);
const context: ThreadContext = {
  ...workspaceFor(engine),
  bytesByKind,
  renderers: new Renderers(engine),
  cores,
};

function onVolume<Result>(mount: Mount, run: (disk: Disk) => Result): Promise<Awaited<Result>> {
  return withDisk(mount, isInMemory(mount.filesystem) ? NO_FLUSHING : flusher, run);
}

function skipTestOf({ disk, request }: Copy): SkipTest | undefined {
  const { writer: record, mount } = request as JobCheckRequest;
  const files = record && new JobFiles(context, disk, { record, mount });
  return files && ((file, stats) => wasSkipped(files, file, stats));
}

/** A task about one job. An AbortSignal after its own arguments stops it. */
function jobTask<Args extends unknown[], Result>(
  run: (files: JobFiles, ...args: Args) => Result,
): (input: TaskInput, ...args: [...Args, signal?: AbortSignal]) => Promise<Awaited<Result>> {
  return (input, ...args) => {
    const signal = args.at(-1) instanceof AbortSignal ? (args.pop() as AbortSignal) : undefined;
    return onVolume(input.mount, (disk) =>
      run(new JobFiles(context, disk, input, signal), ...(args as unknown as Args)),
    );
  };
}

const tasks = {
  // Admit.
  probe: jobTask((files) => files.disk.probe(files.nearestFolder())),
  measureUsage: (mount: Mount, partPrefixes: string[], signal?: AbortSignal) =>
    onVolume(mount, (disk) => measureUsage(disk, partPrefixes, signal)),
  extendFill: jobTask(extendFill),
  checkPlan: jobTask((files, earlier: ResolvedSpec | undefined) => checkPlan(files, earlier)),
  wholeRoom: jobTask(wholeRoom),
  missingRoom: jobTask(missingRoom),
  postNote: (mount: Mount, author: string, note: PromiseNote | undefined) =>
    onVolume(mount, (disk) => postNote(disk, author, note)),
  // Run.
  makeFolders: jobTask((files, counters: Counters, limits: WriteLimits) =>
    makeFolders(files, new Progress(counters), limits),
  ),
  clearStaging: jobTask((files, counters: Counters) => clearStaging(files, new Progress(counters))),
  markTime: jobTask((files) => markTime(files.disk, files.scratchPath)),
  sampleGrowth: jobTask(sampleGrowth),
  writeFiles: jobTask((files, counters: Counters, options: WriteOptions, isOccupied: boolean) => {
    const progress = new Progress(counters);
    return new FileWriter(files, progress, options, missingFiles(files, progress, isOccupied)).run();
  }),
  changeFiles: jobTask(async (files, counters: Counters, options: WriteOptions, isSettled: boolean) => {
    const progress = new Progress(counters);
    const changer = new FileChanger(files, progress, isSettled);
    await new FileWriter(files, progress, options, changer).run();
    return changer.share;
  }),
  writeSpecialFiles: jobTask((files, counters: Counters, limits: WriteLimits, firstPending: number) =>
    writeSpecialFiles(files, new Progress(counters), limits, firstPending),
  ),
  finishFolders: jobTask(finishFolders),
  settle: (mount: Mount, signal?: AbortSignal) => onVolume(mount, (disk) => settle(disk, signal)),
  trimFill: jobTask((files, excess: Budget | undefined, others: Placement[]) =>
    trimFill(files, excess, others),
  ),
  // Read back.
  ...checkTasks(context, skipTestOf),
  manifestPage: jobTask((files, request: ManifestRequest) => manifestPage(files, request)),
  // Clean up.
  removeParts: jobTask(removeParts),
  countOwnFiles: jobTask(countOwnFiles),
  removeFiles: jobTask(removeFiles),
  hasDirectory: jobTask(({ disk, record }) => disk.stat(record.resolved.directory) !== undefined),
};

answerCalls(tasks);
