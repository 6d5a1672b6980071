import type { Config } from '../config/config.js';
import { loadAssets } from '../content/assets/load.js';
import { Engine } from '../content/engine.js';
import { type HttpServer, listen } from '../http/server/listen.js';
import { JobService } from '../jobs/job-service.js';
import type { Log } from '../telemetry/log.js';
import { Metrics } from '../telemetry/metrics.js';
import { watchCertificate } from './certificate-watcher.js';
import { Instance } from './instance.js';
import { ownToken } from './own-token.js';
import { Workers } from './primary.js';

export interface Service {
  url: string;
  /** The token that it keeps in its state folder, if it was given none. */
  ownToken?: string;
  /** Reads the certificate's files now. They are also read every few seconds. */
  reloadCertificate(): void;
  /** Pauses jobs where the next start resumes them, or removes them with their files. It drains requests, and lets go of everything. */
  stop(options?: { removesJobs: boolean }): Promise<void>;
}

/** Wires the whole service from its configuration. */
export async function startService(given: Config, log: Log): Promise<Service> {
  const assets = await loadAssets(given.assetsDir);
  for (const { info } of assets.all) {
    if (info.error) log.warn({ asset: info.name, cause: info.error }, 'an asset did not load');
  }
  const metrics = new Metrics();
  const jobs = await JobService.open(given, assets, metrics, log);
  const stopping = new AbortController();
  const own = given.token === undefined ? await ownToken(given, log, stopping.signal) : undefined;
  const config = { ...given, token: given.token ?? own?.atStart };
  const instance = new Instance(config, jobs, metrics);
  let server: HttpServer;
  try {
    server = await (config.workers > 1
      ? Workers.start(config, assets, instance, log)
      : listen({
          config,
          engine: new Engine(assets, config.maxBytes),
          services: instance.serve().services,
          metrics,
          log,
        }));
  } catch (error) {
    stopping.abort();
    await jobs.close();
    throw error;
  }
  void own?.eventually.then((token) => token && server.useToken(token));
  const host = config.host.includes(':') ? `[${config.host}]` : config.host;
  const url = `${config.tls ? 'https' : 'http'}://${host}:${server.port}`;
  log.info({ url, workers: config.workers }, 'listening');
  const watcher =
    config.tls && watchCertificate(config.tls, (certificate) => server.useCertificate(certificate), log);
  return {
    url,
    ownToken: own?.atStart,
    reloadCertificate: () => void watcher?.reload(),
    async stop({ removesJobs } = { removesJobs: false }) {
      log.info('stopping');
      stopping.abort();
      watcher?.stop();
      await Promise.all([removesJobs || jobs.pause(), server.stop()]);
      try {
        for (const { id } of removesJobs ? (await jobs.list({ limit: Infinity })).jobs : [])
          await jobs.remove(id);
      } finally {
        await jobs.close();
      }
      log.info('stopped');
    },
  };
}
