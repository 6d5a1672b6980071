import type { Schemas } from '../api/schemas.js';
import type { ResolvedSpec } from '../plans/groups.js';
import { type AssetHashes, assertSameAssets } from '../plans/plan-content.js';
import type { Disk } from '../volumes/files/disk.js';
import type { Mount } from '../volumes/mounts/inspect.js';
import { PlanOnDisk, type Workspace } from './plan-on-disk.js';

/** How a check judges. A verify job's record stores it. */
export interface CheckOptions {
  compare: Schemas['Compare'];
  /** The folder of a copy, which may hold no other files. A job that is checked in place has none. */
  top?: string;
}

/** All that a check is told. It is plain data, for the threads. */
export interface CheckRequest extends CheckOptions {
  mount: Mount;
  resolved: ResolvedSpec;
  assets: AssetHashes;
  /** The time that a job on record gave the files for which it plans none, in seconds since 1970. */
  writtenAt?: number;
  /** Paths that are Ballast's own, such as a server's state folder. */
  ownPaths: string[];
  /** A file that is open for appending, and takes every finding. */
  reportFd?: number;
}

/** One task's view of the files that are being checked. */
export class Copy extends PlanOnDisk {
  constructor(
    workspace: Workspace,
    disk: Disk,
    readonly request: CheckRequest,
    signal?: AbortSignal,
  ) {
    super(workspace, disk, request.resolved, signal);
    assertSameAssets(workspace.engine.assets, request.assets, 'the job began');
  }
}
