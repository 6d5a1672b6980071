import type { Request, Response } from 'express';
import type { Config } from '../config/config.js';
import type { Engine } from '../content/engine.js';
import type { JobService } from '../jobs/job-service.js';
import type { Remote } from '../runtime/rpc.js';
import type { Log } from '../telemetry/log.js';
import type { Metrics } from '../telemetry/metrics.js';
import type { OpenList } from './open-list.js';
import type { Lifetime } from './transfer/lifetime.js';
import type { Turns } from './transfer/turns.js';

export const JOB_CALLS = [
  'create',
  'dryRun',
  'list',
  'get',
  'cancel',
  'remove',
  'verify',
  'advance',
  'manifest',
  'volumes',
] as const;

/** A rate that transfers share. */
export interface Link {
  name: string;
  direction: 'download' | 'upload';
}

export interface Booking {
  waitMs: number;
  /** How many share the link. */
  transfers: number;
}

/** What an instance has only one of. The routes do not know whether it is in their own process. */
export type SharedServices = Remote<
  Pick<JobService, (typeof JOB_CALLS)[number]> & {
    /** Takes one of the instance's stream slots, or refuses. */
    enterStream(isHeldBack?: boolean): void;
    leaveStream(isHeldBack?: boolean): void;
    /** The number, from 1, of this request among those with an `attempt` key. */
    countAttempt(key: string): number;
    /** It gives how many transfers share the link now. */
    joinLink(link: Link, bytesPerSecond: number): number;
    bookLink(link: Link, bytes: number): Booking;
    leaveLink(link: Link): void;
    renderMetrics(showsVolumes: boolean): string;
  }
>;

/** What the routes work with. */
export interface Context {
  config: Config;
  engine: Engine;
  services: SharedServices;
  turns: Turns;
  open: OpenList<Res>;
  metrics: Metrics;
  log: Log;
  /** `leaving` fails readiness, and `draining` also refuses new streams. */
  phase: 'serving' | 'leaving' | 'draining';
}

export type Query = Record<string, string | undefined>;

export interface ErrorForm {
  mediaType: string;
  textOf(problem: { status: number } & Record<string, unknown>): string;
}

/** What the middleware leaves for the handlers. */
export interface Locals {
  lifetime: Lifetime;
  /** The query as the caller wrote it. The validator's copy has its types coerced. */
  query: Query;
  /** The method and the path template, once they are known. */
  operation?: string;
  /** The request's Content-Type. The validator is shown another. */
  contentType?: string;
  /** Whether the client has been told to send its body. */
  hasContinued?: boolean;
  hasSlot?: boolean;
  /** What the request counts for in the memory budget, once it has been admitted. */
  heldBytes?: number;
  /** The next chunk waits until the client has taken all that the kernel holds for it. */
  isDraining?: boolean;
  /** The answer is only for who has the token. */
  isPrivate?: boolean;
  /** How a refusal is written, where that is not as a problem in JSON. */
  errorForm?: ErrorForm;
}

export type Req = Request<Record<string, string>>;
export type Res = Response<unknown, Locals>;
export type Handler = (req: Req, res: Res, next: (error?: unknown) => void) => void | Promise<void>;
