import { existsSync, statSync } from 'node:fs';
import { mkdir, realpath, stat, statfs } from 'node:fs/promises';
import { dirname } from 'node:path';
import type { VolumeConfig } from '../config/config.js';
import { BallastError } from '../errors.js';
import { type Capacity, type Filesystem, capacityOf, identifyFilesystem } from './capacity/filesystem.js';

/** A volume as it is mounted now. It is plain data, for the writer threads. */
export interface Mount {
  /** The real path, with no symbolic link in it. */
  root: string;
  filesystem: Filesystem;
}

/** A folder that jobs write to. */
export class Volume {
  private readonly wasMountPoint: boolean;
  private known: { device: number; filesystem: Filesystem } | undefined;

  constructor(readonly config: VolumeConfig) {
    const { path, onDemand } = config;
    this.wasMountPoint = !onDemand && statSync(path).dev !== statSync(dirname(path)).dev;
  }

  /** False for a volume that is made on first use, until then. */
  get isMade(): boolean {
    return !this.config.onDemand || existsSync(this.config.path);
  }

  async mount(): Promise<Mount> {
    const { name, path, onDemand } = this.config;
    if (onDemand) await mkdir(path, { recursive: true });
    const root = await realpath(path);
    const { dev } = await stat(root);
    if (this.wasMountPoint && dev === (await stat(dirname(root))).dev) {
      throw new BallastError('volume_unavailable', `The volume ${name} is no longer mounted at ${path}.`);
    }
    if (this.known?.device !== dev) this.known = { device: dev, filesystem: await identifyFilesystem(root) };
    return { root, filesystem: this.known.filesystem };
  }
}

export async function readCapacity({ root, filesystem }: Mount): Promise<Capacity> {
  return capacityOf(await statfs(root), filesystem);
}
