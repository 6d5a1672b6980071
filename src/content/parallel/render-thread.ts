// The entry point of a thread that makes chunks of one large content for another thread.
import { workerData } from 'node:worker_threads';
import { answerCalls } from '../../runtime/thread.js';
import { type Asset, Assets } from '../assets/assets.js';
import { Engine } from '../engine.js';
import type { ContentSpec } from '../recipe.js';
import { render } from './render.js';
import { Ring } from './ring.js';

export type RenderData = { assets: Asset[]; maxBytes: number; shared: SharedArrayBuffer };
export type RenderCalls = typeof calls;

const { assets, maxBytes, shared } = workerData as RenderData;
const engine = new Engine(new Assets(assets), maxBytes);
const ring = new Ring(shared);

const calls = {
  /** Fills the ring until no chunk is left. */
  help({ parameters, amount, seed }: ContentSpec, start: number): void {
    const content = engine.recipe(parameters).make(amount, seed);
    for (let index = ring.awaitClaim(); index !== undefined; index = ring.awaitClaim())
      ring.put(index, render(content, start, index));
  },
};

answerCalls(calls);
