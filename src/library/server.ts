import { randomBytes } from 'node:crypto';
import { mkdir, mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { readConfig } from '../config/config.js';
import { startService } from '../server/start.js';
import { createLog } from '../telemetry/log.js';
import { environmentOf, refuseOthers } from './options.js';
import type { Server, ServerOptions } from './types.js';

export async function startServer(options: ServerOptions): Promise<Server> {
  const {
    port = 0,
    token = randomBytes(24).toString('hex'),
    private: isPrivate,
    volumes,
    reserve,
    assetsDir,
    logLevel = 'silent',
    ...others
  } = options;
  refuseOthers(others);
  const folder = await mkdtemp(join(tmpdir(), 'ballast-'));
  const removeFolder = (): Promise<void> => rm(folder, { recursive: true, force: true });
  try {
    const ownVolume = join(folder, 'volume');
    await mkdir(ownVolume);
    const env = environmentOf({
      PORT: port,
      BALLAST_TOKEN: token,
      BALLAST_PRIVATE: isPrivate,
      BALLAST_VOLUMES: Object.entries(volumes ?? { default: ownVolume })
        .map((pair) => pair.join('='))
        .join(),
      BALLAST_RESERVE: reserve,
      BALLAST_STATE_DIR: join(folder, 'state'),
      BALLAST_ASSETS_DIR: assetsDir,
      BALLAST_LOG_LEVEL: logLevel,
      BALLAST_DRAIN_TIMEOUT: 0,
    });
    const config = readConfig(env);
    const service = await startService(config, createLog(config.logLevel));
    let stopping: Promise<void> | undefined;
    return {
      url: service.url,
      token: config.token ?? service.ownToken!,
      stop: () => (stopping ??= service.stop({ removesJobs: true }).finally(removeFolder)),
    };
  } catch (error) {
    await removeFolder();
    throw error;
  }
}
