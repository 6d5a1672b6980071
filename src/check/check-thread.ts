// The entry point of a thread that only checks. A server's checks run on its volumes' task threads instead.
import { workerData } from 'node:worker_threads';
import { type Asset, Assets } from '../content/assets/assets.js';
import { Engine } from '../content/engine.js';
import { answerCalls } from '../runtime/thread.js';
import { workspaceFor } from './plan-on-disk.js';
import { checkTasks } from './tasks.js';

const { assets, maxBytes } = workerData as { assets: Asset[]; maxBytes: number };

answerCalls(checkTasks(workspaceFor(new Engine(new Assets(assets), maxBytes))));
