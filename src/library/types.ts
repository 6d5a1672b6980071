// The types of the library's server, fills and checks. They load no code.
import type { Schemas } from '../api/schemas.js';

export type JobSpec = Schemas['JobSpec'];
export type Job = Schemas['Job'];

interface CommonOptions {
  /** The folder of your word lists and templates. */
  assetsDir?: string;
}

export interface ServerOptions extends CommonOptions {
  /** By default it is a free one. */
  port?: number;
  /** By default it is a fresh one. */
  token?: string;
  /** Content needs the token too. */
  private?: boolean;
  /** The folders that jobs write to, by name. By default there is one temporary folder. */
  volumes?: Record<string, string>;
  /** A size or a percentage that jobs leave free. */
  reserve?: string | number;
  logLevel?: 'silent' | 'error' | 'warn' | 'info' | 'debug';
}

export interface Server {
  url: string;
  token: string;
  /** Ends open transfers and jobs, and removes the jobs' files and the server's own. */
  stop(): Promise<void>;
}

export interface FillOptions extends CommonOptions {
  /** The folder to write to. */
  volume: string;
  reserve?: string | number;
  quota?: string | number;
  /** Remove what this job wrote there earlier. */
  remove?: boolean;
  signal?: AbortSignal;
}

/** What `ballast fill --json` prints: a job that has ended. A dry run, a removal and a target that is met already have other fields. */
export type Filled = Partial<Job> &
  Partial<Schemas['DryRun']> & { filesRemoved?: number; filesLeft?: number };

export interface VerifyOptions extends CommonOptions, Pick<JobSpec, 'compare' | 'allow' | 'generation'> {
  /** A file that takes every finding, as NDJSON. */
  report?: string;
  signal?: AbortSignal;
}

/** What `ballast verify --json` prints. */
export interface Verdict {
  state: 'succeeded' | 'failed';
  filesTotal: number;
  bytesTotal: number;
  bytesRead: number;
  verification: Schemas['Verification'];
}

/** What the bundle of commands.ts exports. */
export interface Commands {
  startServer(options: ServerOptions): Promise<Server>;
  fill(job: JobSpec, options: FillOptions): Promise<Filled>;
  verify(folder: string, job: JobSpec | string, options: VerifyOptions): Promise<Verdict>;
}
