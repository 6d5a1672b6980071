import { readFileSync, realpathSync, statSync } from 'node:fs';
import { BlockList, isIP } from 'node:net';
import { resolve } from 'node:path';
import { createSecureContext } from 'node:tls';
import { BallastError, messageOf, quote } from '../errors.js';
import { LOG_LEVELS } from '../telemetry/log.js';
import { affordableWorkers } from './cgroup.js';
import { type Environment, SETTINGS, type Setting } from './settings.js';
import { decodeText } from '../runtime/decode-text.js';
import { parseDuration } from '../units/duration.js';
import { DEFAULT_RESERVE, type Reserve, parseReserve } from '../units/reserve.js';
import { parseSize } from '../units/size.js';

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

/** In PEM. */
export interface Certificate {
  cert: string;
  key: string;
}

export interface Config {
  host: string;
  port: number;
  volumes: VolumeConfig[];
  volumeTimeoutMs: number;
  state: { path: string; onDemand: boolean };
  assetsDir?: string;
  token?: string;
  isPrivate: boolean;
  maxBytes: number;
  revision: 1 | 2;
  maxStreams: number;
  workers: number;
  tls?: Certificate & { certFile: string; keyFile: string };
  http2: boolean;
  /** Empty, or a path such as `/lab/ballast`. */
  basePath: string;
  stallTimeoutMs: number;
  drainDelayMs: number;
  drainTimeoutMs: number;
  logLevel: string;
  /** For tests: answer 500 in place of any JSON that openapi.yaml does not describe. */
  validateResponses?: boolean;
}

const ROUTE_NAME =
  /^(v1|static|docs|metrics|healthz|readyz|openapi\..*|__.*|bytes|stream-bytes|range|drip|backend|(garbage|empty|getIP)(\.php)?)$/i;
const DATA_FOLDER = 'ballast-data';

const LOOPBACK = new BlockList();
LOOPBACK.addSubnet('127.0.0.0', 8);
LOOPBACK.addAddress('::1', 'ipv6');

export function isLoopback(host: string): boolean {
  const family = isIP(host);
  return family === 0
    ? /^(.+\.)?localhost\.?$/i.test(host)
    : LOOPBACK.check(host, family === 6 ? 'ipv6' : 'ipv4');
}

function badSetting(name: string, why: string): BallastError {
  return new BallastError('invalid_option', `${name}: ${why}`);
}

/** Reads one setting, and names it in any error. An empty value counts as none. */
export function readSetting<T>(env: Environment, name: string, parse: (text: string) => T): T | undefined {
  const text = env[name]?.trim() || (SETTINGS as Record<string, Setting>)[name]?.default;
  try {
    return text === undefined ? undefined : parse(text);
  } catch (error) {
    throw badSetting(name, messageOf(error));
  }
}

function integer(min: number, max: number): (text: string) => number {
  return (text) => {
    const value = /^\d[\d_,]*$/.test(text) ? parseSize(text) : NaN;
    if (value >= min && value <= max && !/,\d{1,2}$/.test(text)) return value;
    throw new Error(`${quote(text)} is not a whole number from ${min} to ${max}.`);
  };
}

function oneOf(choices: string[]): (text: string) => string {
  return (text) => {
    if (choices.includes(text.toLowerCase())) return text.toLowerCase();
    throw new Error(`${quote(text)} is not one of ${choices.join(', ')}.`);
  };
}

function boolean(text: string): boolean {
  return ['true', '1'].includes(oneOf(['true', 'false', '1', '0'])(text));
}

export function existingFolder(path: string): string {
  if (statSync(path, { throwIfNoEntry: false })?.isDirectory()) return realpathSync(path);
  throw new BallastError('invalid_path', `${quote(path)} is not an existing folder.`);
}

function parseVolumes(text: string): { name: string; path: string }[] {
  const entries = text.split(',').filter((entry) => entry.trim() !== '');
  return entries.map((entry) => {
    const [, name, path] = /^\s*([a-z0-9][\w-]{0,62})\s*=\s*(.*\S)\s*$/i.exec(entry) ?? [];
    if (name && path) return { name, path: resolve(path) };
    throw new Error(`${quote(entry)} is not name=path, with a name of letters, digits, - and _.`);
  });
}

export function readRevision(env: Environment): Config['revision'] {
  return Number(readSetting(env, 'BALLAST_REVISION', oneOf(['1', '2']))) as Config['revision'];
}

export function readReserve(env: Environment): Reserve {
  return readSetting(env, 'BALLAST_RESERVE', parseReserve) ?? DEFAULT_RESERVE;
}

function timeout(text: string): number {
  const ms = parseDuration(text, '1d');
  if (ms >= 100) return ms;
  throw new Error('the least is 100ms.');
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

/** The message never shows the token. */
function checkToken(token: string): string {
  if (/^[\x21-\x7e]{1,4096}$/.test(token)) return token;
  throw new Error('a token is 1 to 4096 visible ASCII characters, with no space.');
}

export function readToken(env: Environment): string | undefined {
  const direct = readSetting(env, 'BALLAST_TOKEN', checkToken);
  const filed = readSetting(env, 'BALLAST_TOKEN_FILE', (path) =>
    checkToken(decodeText(readFileSync(path)).trim()),
  );
  if (direct && filed) throw badSetting('BALLAST_TOKEN_FILE', 'set it or BALLAST_TOKEN, not both.');
  return direct ?? filed;
}

function readTls(env: Environment): Config['tls'] {
  const names = ['BALLAST_TLS_CERT', 'BALLAST_TLS_KEY'];
  const [cert, key] = names.map((name) => readSetting(env, name, (path) => readFileSync(path, 'utf8')));
  if (cert === undefined && key === undefined) return undefined;
  try {
    if (!cert || !key) throw new Error('set both, each to a PEM file.');
    createSecureContext({ cert, key });
    const [certFile = '', keyFile = ''] = names.map((name) => readSetting(env, name, resolve));
    return { cert, key, certFile, keyFile };
  } catch (error) {
    throw badSetting(names.join(' and '), messageOf(error));
  }
}

/** Requests work with the base path and without, so it may not look like the start of a route. */
function parseBasePath(text: string): string {
  const names = text.split('/').filter(Boolean);
  if (!names.every((name) => /^[\w~-][\w.~-]*$/.test(name)))
    throw new Error(`${quote(text)} is not a path such as /lab/ballast.`);
  if (ROUTE_NAME.test(names[0] ?? ''))
    throw new Error(`${quote(text)} starts like one of Ballast's own routes.`);
  return names.map((name) => `/${name}`).join('');
}

export function readConfig(env: Environment): Config {
  const read = <T>(name: keyof typeof SETTINGS, parse: (text: string) => T): T =>
    readSetting(env, name, parse)!;
  const duration = (text: string): number => parseDuration(text, '1d');
  const stateDir = readSetting(env, 'BALLAST_STATE_DIR', resolve);
  const config: Config = {
    host: read('HOST', (text) => text.replace(/^\[(.*)\]$/, '$1')),
    port: read('PORT', integer(0, 65_535)),
    volumes: readVolumes(env),
    volumeTimeoutMs: readVolumeTimeout(env),
    state: { path: stateDir ?? resolve(DATA_FOLDER, 'state'), onDemand: stateDir === undefined },
    assetsDir: readSetting(env, 'BALLAST_ASSETS_DIR', existingFolder),
    token: readToken(env),
    isPrivate: read('BALLAST_PRIVATE', boolean),
    maxBytes: read('BALLAST_MAX_SIZE', parseSize),
    revision: readRevision(env),
    maxStreams: read('BALLAST_MAX_STREAMS', integer(1, 1_000_000)),
    workers: read('BALLAST_WORKERS', (text) =>
      /^auto$/i.test(text) ? affordableWorkers() : integer(1, 256)(text),
    ),
    tls: readTls(env),
    http2: read('BALLAST_HTTP2', boolean),
    basePath: readSetting(env, 'BALLAST_BASE_PATH', parseBasePath) ?? '',
    stallTimeoutMs: read('BALLAST_STALL_TIMEOUT', timeout),
    drainDelayMs: read('BALLAST_DRAIN_DELAY', duration),
    drainTimeoutMs: read('BALLAST_DRAIN_TIMEOUT', duration),
    logLevel: read('BALLAST_LOG_LEVEL', oneOf(LOG_LEVELS)),
  };
  if (config.http2 && !config.tls)
    throw badSetting('BALLAST_HTTP2', 'it needs BALLAST_TLS_CERT and BALLAST_TLS_KEY.');
  if (config.isPrivate && !config.token && !isLoopback(config.host)) {
    throw badSetting('BALLAST_PRIVATE', 'it needs BALLAST_TOKEN, unless HOST is a loopback address.');
  }
  return config;
}
