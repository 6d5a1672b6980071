// The entry point of a process that serves HTTP for a primary.
import type { Certificate, Config } from '../config/config.js';
import { type Asset, Assets } from '../content/assets/assets.js';
import { Engine } from '../content/engine.js';
import type { SharedServices } from '../http/context.js';
import { type HttpServer, listen } from '../http/server/listen.js';
import { type Remote, connect } from '../runtime/rpc.js';
import { createLog } from '../telemetry/log.js';
import { Metrics, type Snapshot } from '../telemetry/metrics.js';
import { batchingPort } from './batching-port.js';

export type WorkerCalls = typeof calls;
/** A message that comes before a process listens is lost, so the primary waits to be greeted. */
type Primary = SharedServices & { greet(): void };

const metrics = new Metrics();
let server: HttpServer | undefined;

const calls = {
  async start(config: Config, assets: Asset[]): Promise<void> {
    const engine = new Engine(new Assets(assets), config.maxBytes);
    server = await listen({ config, engine, services, metrics, log: createLog(config.logLevel) });
  },
  useCertificate: (certificate: Certificate): void => server?.useCertificate(certificate),
  useToken: (token: string): void => server?.useToken(token),
  snapshot: (): Promise<Snapshot> => metrics.snapshot(),
  stop: async (): Promise<void> => server?.stop(),
};

const services: Remote<Primary> = connect<Primary>(
  batchingPort(
    (batch) => process.send!(batch, () => undefined),
    (receive) => process.on('message', receive),
  ),
  calls,
).remote;

// A terminal sends these to every process of the group. The primary decides when a worker stops.
for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, () => undefined);
void services.greet();
