import { once } from 'node:events';
import { readConfig } from '../../config/config.js';
import { createLog } from '../../telemetry/log.js';
import { startService } from '../../server/start.js';
import type { Terminal } from '../terminal.js';

export async function serve({ env, signal }: Terminal): Promise<number> {
  const config = readConfig(env);
  const starting = startService(config, createLog(config.logLevel));
  // Without a certificate to reload, a hangup ends the process, as when its terminal is closed.
  if (config.tls)
    process.on(
      'SIGHUP',
      () =>
        void starting.then(
          (service) => service.reloadCertificate(),
          () => undefined,
        ),
    );
  const service = await starting;
  if (!signal.aborted) await once(signal, 'abort');
  await service.stop();
  return 0;
}
