import type { Stats } from 'node:fs';
import { dirname } from 'node:path';
import type { Schemas } from '../api/schemas.js';
import { hasRelativeTimes } from '../plans/attributes.js';
import { generationsOf } from '../plans/generations.js';
import type { ResolvedSpec } from '../plans/groups.js';
import { versionsByPath } from '../plans/history.js';
import { type AssetHashes, assertSameAssets } from '../plans/plan-content.js';
import type { PlannedFile } from '../plans/planned-file.js';
import type { Disk } from '../volumes/files/disk.js';
import { KnownFolders } from '../volumes/files/known-folders.js';
import type { Mount } from '../volumes/mounts/inspect.js';
import { PlanOnDisk, type Workspace } from './plan-on-disk.js';

/** How a check judges. A verify job's record stores it. */
export interface CheckOptions {
  compare: Schemas['Compare'];
  /** The findings that do not fail it. */
  allow?: Schemas['Allow'];
  /** The folder of a copy, which may hold no other files. A job that is checked in place has none. */
  top?: string;
}

export function optionsOf(
  { compare = 'all', allow }: Pick<Schemas['JobSpec'], 'compare' | 'allow'>,
  top: string | undefined,
): CheckOptions {
  return { compare, allow: allow && [...new Set(allow)], top };
}

/** All that a check is told. It is plain data, for the threads. */
export interface CheckRequest extends CheckOptions {
  mount: Mount;
  resolved: ResolvedSpec;
  /** The job in other revisions, which a sample of the files could not tell from `resolved`. */
  otherRevisions?: ResolvedSpec[];
  assets: AssetHashes;
  /** Only for a job on record: the time that it gave the files for which it plans none, in seconds since 1970. */
  writtenAt?: number;
  /** Paths that are Ballast's own, such as a server's state folder. */
  ownPaths: string[];
  /** A file that is open for appending, and takes every finding. */
  reportFd?: number;
}

/** What one file of the plan may be. */
export interface Expected {
  /** Its versions, newest first, under each path that it has in the generations that are checked. */
  byPath: Map<string, PlannedFile[]>;
  /** Whether it has the same path in all of them. Otherwise a copy may lack it. */
  isRequired: boolean;
}

/** One task's view of the files that are being checked. */
export class Copy extends PlanOnDisk {
  /** It is before the plan's own generation in a check over a range. */
  readonly firstGeneration: number;
  readonly readsBytes: boolean;
  readonly comparesAll: boolean;
  readonly comparesTimes: boolean;
  readonly folders = new KnownFolders(this.disk);

  constructor(
    workspace: Workspace,
    disk: Disk,
    readonly request: CheckRequest,
    signal?: AbortSignal,
  ) {
    super(workspace, disk, request.resolved, signal);
    assertSameAssets(workspace.engine.assets, request.assets, 'the job began');
    const { compare, resolved, writtenAt } = request;
    const knowsTimes =
      resolved.times !== undefined && (writtenAt !== undefined || !hasRelativeTimes(resolved.spec));
    this.firstGeneration = generationsOf(resolved.spec).from;
    this.readsBytes = compare !== 'size';
    this.comparesAll = compare === 'all';
    this.comparesTimes = compare === 'times' || (this.comparesAll && knowsTimes);
  }

  get isRange(): boolean {
    return this.firstGeneration < this.plan.generation;
  }

  /** What is at a path, if only folders of this mount lead to it. */
  stat(path: string): Stats | undefined {
    return this.folders.has(dirname(path)) ? this.disk.stat(path) : undefined;
  }

  expectedAt(index: number): Expected {
    const history = this.isRange ? this.plan.historyOf(index, this.firstGeneration) : undefined;
    const byPath = versionsByPath(history ?? { now: this.plan.fileAt(index), former: [] });
    return { byPath, isRequired: byPath.size === 1 && (!history || Boolean(history.before && history.now)) };
  }

  /** The file, of any shard, that may be at a path. */
  fileWith(path: string): PlannedFile | undefined {
    if (!this.isRange) return this.plan.fileWith(path);
    return this.plan.indexesNear(path).flatMap((index) => this.expectedAt(index).byPath.get(path) ?? [])[0];
  }
}
