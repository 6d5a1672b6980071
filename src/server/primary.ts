import cluster, { type Worker } from 'node:cluster';
import { once } from 'node:events';
import { type AddressInfo, createServer } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Certificate, Config } from '../config/config.js';
import type { Assets } from '../content/assets/assets.js';
import { messageOf } from '../errors.js';
import type { HttpServer } from '../http/server/listen.js';
import type { Log } from '../telemetry/log.js';
import { type Snapshot, lastingPart } from '../telemetry/metrics.js';
import { packageFile } from '../runtime/package-files.js';
import { type Remote, connect } from '../runtime/rpc.js';
import { batchingPort } from './batching-port.js';
import type { Instance } from './instance.js';
import type { WorkerCalls } from './worker.js';

const RESTART_MS = 250;
/** A worker's counts are fetched this often, which bounds what is lost when it dies. */
const SNAPSHOT_EVERY_MS = 2000;

interface Member {
  worker: Worker;
  remote: Remote<WorkerCalls>;
  snapshot: Snapshot;
}

/** A port of 0 is settled before any worker starts, so that their replacements listen where they did. */
async function freePort(host: string): Promise<number> {
  const server = createServer().listen({ host, port: 0 });
  await once(server, 'listening');
  const { port } = server.address() as AddressInfo;
  await once(server.close(), 'close');
  return port;
}

/** The processes that serve HTTP, seen from the one that owns jobs. */
export class Workers implements HttpServer {
  readonly port: number;
  private readonly members = new Set<Member>();
  /** The counts of workers that have ended. Without them, the instance's counters would fall. */
  private departed: Promise<Snapshot> = Promise.resolve([]);
  private readonly timer = setInterval(() => void this.snapshots(), SNAPSHOT_EVERY_MS).unref();
  private state: 'starting' | 'serving' | 'stopping' = 'starting';

  private constructor(
    private readonly config: Config,
    private readonly assets: Assets,
    private readonly instance: Instance,
    private readonly log: Log,
  ) {
    this.port = config.port;
  }

  static async start(config: Config, assets: Assets, instance: Instance, log: Log): Promise<Workers> {
    cluster.setupPrimary({
      exec: packageFile('dist/cli/worker.js'),
      args: [],
      serialization: 'advanced',
    });
    const workers = new Workers(
      { ...config, port: config.port || (await freePort(config.host)) },
      assets,
      instance,
      log,
    );
    instance.otherSnapshots = () => workers.snapshots();
    try {
      await Promise.all(Array.from({ length: config.workers }, () => workers.fork()));
    } catch (error) {
      await workers.end();
      throw error;
    }
    workers.state = 'serving';
    return workers;
  }

  useCertificate(certificate: Certificate): void {
    // Workers that start later get it with their configuration.
    Object.assign(this.config.tls!, certificate);
    for (const { remote } of this.members) remote.useCertificate(certificate).catch(() => undefined);
  }

  useToken(token: string): void {
    this.config.token = token;
    for (const { remote } of this.members) remote.useToken(token).catch(() => undefined);
  }

  async stop(): Promise<void> {
    this.state = 'stopping';
    await Promise.allSettled([...this.members].map(({ remote }) => remote.stop()));
    await this.end();
  }

  private async end(): Promise<void> {
    this.state = 'stopping';
    clearInterval(this.timer);
    const exits = [...this.members].map(
      ({ worker }) => (worker.process.kill('SIGKILL'), once(worker, 'exit')),
    );
    await Promise.allSettled(exits);
  }

  private async snapshots(): Promise<Snapshot[]> {
    const fetched = [...this.members].map(
      async (member) => (member.snapshot = await member.remote.snapshot()),
    );
    await Promise.race([Promise.allSettled(fetched), sleep(SNAPSHOT_EVERY_MS, undefined, { ref: false })]);
    const living = [...this.members].map(({ snapshot }) => snapshot);
    return [...living, await this.departed];
  }

  private async fork(): Promise<void> {
    const worker = cluster.fork();
    const { services, forget } = this.instance.serve();
    let greet!: () => void;
    const greeted = new Promise<void>((resolve) => (greet = resolve));
    const { remote, close } = connect<WorkerCalls>(
      batchingPort(
        (batch) => worker.send(batch, () => undefined),
        (receive) => worker.on('message', receive),
      ),
      { ...services, greet },
    );
    const member: Member = { worker, remote, snapshot: [] };
    worker.on('error', (error) => this.log.warn({ cause: messageOf(error) }, 'a worker cannot be reached'));
    worker.once('exit', (code, signal) => {
      close(new Error(`A worker ended with ${signal ?? code}.`));
      greet();
      forget();
      this.members.delete(member);
      this.departed = this.departed.then((counts) => lastingPart([counts, member.snapshot]));
      if (this.state !== 'serving') return;
      this.log.warn({ worker: worker.process.pid, code, signal }, 'a worker ended, and is replaced');
      setTimeout(() => this.replace(), RESTART_MS);
    });
    this.members.add(member);
    await greeted;
    try {
      await remote.start(this.config, this.assets.all);
    } catch (error) {
      worker.process.kill('SIGKILL');
      throw error;
    }
    this.log.info({ worker: worker.process.pid }, 'a worker is serving');
  }

  private replace(): void {
    if (this.state !== 'serving') return;
    this.fork().catch((error: unknown) =>
      this.log.error({ cause: messageOf(error) }, 'a worker did not start'),
    );
  }
}
