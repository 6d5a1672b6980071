import { once } from 'node:events';
import { readConfig } from '../../config/config.js';
import { createLog } from '../../telemetry/log.js';
import { startService } from '../../server/start.js';
import type { Terminal } from '../terminal.js';

export async function serve({ env, signal }: Terminal): Promise<number> {
  const config = readConfig(env);
  const service = await startService(config, createLog(config.logLevel));
  if (!signal.aborted) await once(signal, 'abort');
  await service.stop();
  return 0;
}
