// How many threads a volume's jobs get. Each takes memory, so a memory limit bounds them as the cores do.
import { affordableWorkers, memoryLimits } from '../config/cgroup.js';
import { helperBytes } from '../content/parallel/render.js';
import { MB } from '../units/size.js';
import { VOLUME_BYTES, busyVolumes } from '../volumes/capacity/memory.js';

const MAX_TASK_THREADS = 4;
/** A task thread that has written a share's many kinds, with its two flushers, as measured on Node 24. */
const TASK_THREAD_BYTES = 56 * MB;
/** More cores are used only while the threads of all volumes stay within this share of the memory. */
const MAX_SHARE = 1 / 4;

export interface ThreadBudget {
  /** The cores that one job may use. */
  cores: number;
  taskThreads: number;
  /** The most that the volume's threads take beyond `VOLUME_BYTES`. */
  threadBytes: number;
}

function budgetFor(cores: number): ThreadBudget {
  const taskThreads = Math.max(2, Math.min(MAX_TASK_THREADS, cores));
  // Each task thread has helpers of its own, and they stay for a while after their file is done.
  const threadBytes = taskThreads * (TASK_THREAD_BYTES + helperBytes(cores - 1)) - VOLUME_BYTES;
  return { cores, taskThreads, threadBytes };
}

export function threadBudget(
  volumes: number,
  cores = affordableWorkers(),
  limitBytes = Math.min(...memoryLimits().map((limit) => limit.limitBytes)),
): ThreadBudget {
  const budget = budgetFor(cores);
  const fits = busyVolumes(volumes) * budget.threadBytes <= MAX_SHARE * limitBytes;
  return fits || cores === 1 ? budget : threadBudget(volumes, cores - 1, limitBytes);
}
