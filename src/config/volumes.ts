import { resolve } from 'node:path';
import { quote } from '../errors.js';
import { DEFAULT_RESERVE, type Reserve, parseReserve } from '../units/reserve.js';
import { parseSize } from '../units/size.js';
import { badSetting, boolean, readSetting, timeout } from './read-setting.js';
import type { Environment } from './settings.js';

export interface VolumeConfig {
  name: string;
  path: string;
  reserve: Reserve;
  quotaBytes?: number;
  /** The folder is made on first use. Any other must exist, because a missing mount must not fill the root disk. */
  onDemand?: boolean;
  /** The path must be a mount point. */
  mustBeMounted?: boolean;
  /** The code of a mount that the operator has moved the volume to. */
  acceptedMount?: string;
}

export const DATA_FOLDER = 'ballast-data';

function parseVolumes(text: string): { name: string; path: string }[] {
  const entries = text.split(',').filter((entry) => entry.trim() !== '');
  return entries.map((entry) => {
    const [, name, path] = /^\s*([a-z0-9][\w-]{0,62})\s*=\s*(.*\S)\s*$/i.exec(entry) ?? [];
    if (name && path) return { name, path: resolve(path) };
    throw new Error(`${quote(entry)} is not name=path, with a name of letters, digits, - and _.`);
  });
}

export function readReserve(env: Environment): Reserve {
  return readSetting(env, 'BALLAST_RESERVE', parseReserve) ?? DEFAULT_RESERVE;
}

export function readVolumeTimeout(env: Environment): number {
  return readSetting(env, 'BALLAST_VOLUME_TIMEOUT', timeout)!;
}

/** The name of one volume's own setting. */
export function volumeSetting(volume: string, setting: string): string {
  return `BALLAST_VOLUME_${volume.toUpperCase().replaceAll('-', '_')}_${setting}`;
}

/** It does not look at the folders, because one may hang. `VolumeRegistry` does that on their own threads. */
export function readVolumes(env: Environment): VolumeConfig[] {
  const reserve = readReserve(env);
  const volumes = readSetting(env, 'BALLAST_VOLUMES', parseVolumes) ?? [
    { name: 'default', path: resolve(DATA_FOLDER, 'default'), onDemand: true },
  ];
  const prefixes = volumes.map(({ name }) => volumeSetting(name, ''));
  if (volumes.length === 0 || new Set(prefixes).size < volumes.length) {
    throw badSetting('BALLAST_VOLUMES', 'give one or more volumes, each with a name of its own.');
  }
  // A limit that is misspelt must not be dropped without a word.
  for (const name in env) {
    const prefix = /^(BALLAST_VOLUME_.+?_)(RESERVE|QUOTA|MOUNTED|ACCEPT_MOUNT)$/.exec(name)?.[1];
    if (prefix && env[name] && !prefixes.includes(prefix)) throw badSetting(name, 'there is no such volume.');
  }
  return volumes.map((volume, i) => ({
    ...volume,
    reserve: readSetting(env, `${prefixes[i]}RESERVE`, parseReserve) ?? reserve,
    quotaBytes: readSetting(env, `${prefixes[i]}QUOTA`, parseSize),
    mustBeMounted: readSetting(env, `${prefixes[i]}MOUNTED`, boolean),
    acceptedMount: readSetting(env, `${prefixes[i]}ACCEPT_MOUNT`, String),
  }));
}
