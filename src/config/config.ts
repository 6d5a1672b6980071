import { readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { createSecureContext } from 'node:tls';
import { messageOf, quote } from '../errors.js';
import { decodeText } from '../runtime/decode-text.js';
import { LOG_LEVELS } from '../telemetry/log.js';
import { parseDuration } from '../units/duration.js';
import { parseSize } from '../units/size.js';
import { affordableWorkers } from './cgroup.js';
import { badSetting, boolean, existingFolder, integer, oneOf, readSetting, timeout } from './read-setting.js';
import type { Environment, SETTINGS } from './settings.js';
import { DATA_FOLDER, type VolumeConfig, readVolumeTimeout, readVolumes } from './volumes.js';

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
  /** If none is set, this is filled in once the server has one of its own. */
  token?: string;
  isPrivate: boolean;
  hasPublicAssets: boolean;
  maxBytes: number;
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

/** The message never shows the token. */
function checkToken(token: string): string {
  if (/^[\x21-\x7e]{1,4096}$/.test(token)) return token;
  throw new Error('a token is 1 to 4096 visible ASCII characters, with no space.');
}

export function readToken(env: Environment): string | undefined {
  const direct = readSetting(env, 'BALLAST_TOKEN', checkToken);
  const filed = readSetting(env, 'BALLAST_TOKEN_FILE', (path) =>
    checkToken(decodeText(readFileSync(path), path).trim()),
  );
  if (direct && filed) throw badSetting('BALLAST_TOKEN_FILE', 'set it or BALLAST_TOKEN, not both.');
  return direct ?? filed;
}

export function readStateFolder(env: Environment): Config['state'] {
  const path = readSetting(env, 'BALLAST_STATE_DIR', resolve);
  return { path: path ?? resolve(DATA_FOLDER, 'state'), onDemand: path === undefined };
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
  const config: Config = {
    host: read('HOST', (text) => text.replace(/^\[(.*)\]$/, '$1')),
    port: read('PORT', integer(0, 65_535)),
    volumes: readVolumes(env),
    volumeTimeoutMs: readVolumeTimeout(env),
    state: readStateFolder(env),
    assetsDir: readSetting(env, 'BALLAST_ASSETS_DIR', existingFolder),
    token: readToken(env),
    isPrivate: read('BALLAST_PRIVATE', boolean),
    hasPublicAssets: read('BALLAST_PUBLIC_ASSETS', boolean),
    maxBytes: read('BALLAST_MAX_SIZE', parseSize),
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
  if (config.isPrivate && config.hasPublicAssets)
    throw badSetting(
      'BALLAST_PUBLIC_ASSETS',
      'with BALLAST_PRIVATE, all content needs the token. Set only one of them.',
    );
  return config;
}
