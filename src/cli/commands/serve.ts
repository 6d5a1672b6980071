import { once } from 'node:events';
import { type Config, readConfig } from '../../config/config.js';
import { createLog } from '../../telemetry/log.js';
import { type Service, startService } from '../../server/start.js';
import type { Terminal } from '../terminal.js';

/** What follows the `#` stays in the browser, so the token reaches no proxy and no log. */
function pageLink({ url, ownToken }: Service, { basePath }: Config): string {
  const origin = url.replace(/\/\/(0\.0\.0\.0|\[::\]):/, '//localhost:');
  return `${origin}${basePath}/${ownToken ? `#token=${encodeURIComponent(ownToken)}` : ''}`;
}

export async function serve({ env, signal, stderr }: Terminal): Promise<number> {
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
  if (stderr.isTTY) stderr.write(`\nThe page is at ${pageLink(service, config)}\n\n`);
  if (!signal.aborted) await once(signal, 'abort');
  await service.stop();
  return 0;
}
