// Servers on a small XFS volume, and clients that go on working while those are restarted.
import assert from 'node:assert/strict';
import { hash } from 'node:crypto';
import { readFileSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { TOKEN, serve } from '../support/ballast.js';
import { certificate } from '../support/certificate.js';
import { clientOf } from '../support/client.js';
import { xfs } from '../support/filesystems.js';
import { removeFolder, temporaryFolder } from '../support/folders.js';
import { freePort } from '../support/programs.js';

const STATE_FOLDER = '.ballast';

/** Gives `draw(n)`, which gives a seeded whole number below n. */
export function drawsOf(seed) {
  let count = 0;
  return (below) =>
    hash('sha256', `${process.env.TEST_SEED ?? 1} ${seed} ${count++}`, 'buffer').readUIntLE(0, 6) % below;
}

export class Workload {
  /** How often each action has been done. */
  counts = {};
  /** The jobs that were accepted, and that no client has seen end. */
  unfinishedJobs = new Set();
  /** Odd while the servers are being restarted. */
  #epoch = 0;

  /** Runs `work` with a server for plain HTTP and jobs, and with `hasHttp2` a second one for HTTP/2 over TLS. */
  static async run({ hasHttp2 }, work) {
    const [volume, folder] = [await xfs(1000), temporaryFolder()];
    const workload = new Workload();
    try {
      await workload.#start(volume.path, hasHttp2 && (await certificate(folder)));
      await work(workload);
      workload.checkLogs();
      assert.deepEqual(readdirSync(volume.path), [STATE_FOLDER], 'files were left on the volume');
      assert.equal((await workload.api.volume()).promisedBytes, 0, 'space is still set aside');
      console.log(workload.counts);
    } finally {
      await Promise.all(workload.servers?.map((server) => server.stop('SIGKILL')) ?? []);
      await volume.unmount();
      removeFolder(folder);
    }
  }

  async #start(volumePath, tls) {
    const common = async () => ({ PORT: String(await freePort()), BALLAST_DRAIN_TIMEOUT: '1s' });
    const plain = {
      ...(await common()),
      BALLAST_VOLUMES: `v=${volumePath}`,
      BALLAST_STATE_DIR: join(volumePath, STATE_FOLDER),
    };
    this.volumePath = volumePath;
    this.api = clientOf(`http://127.0.0.1:${plain.PORT}`, TOKEN);
    this.settings = [plain];
    if (tls) {
      const secure = { ...(await common()), ...tls, BALLAST_HTTP2: 'true' };
      this.secure = { url: `https://127.0.0.1:${secure.PORT}`, ca: readFileSync(tls.BALLAST_TLS_CERT) };
      this.settings.push(secure);
    }
    this.servers = await Promise.all(this.settings.map((env) => serve(env)));
  }

  async restart(signal) {
    this.#epoch++;
    await Promise.all(this.servers.map((server) => server.stop(signal)));
    this.checkLogs();
    this.servers = await Promise.all(this.settings.map((env) => serve(env)));
    this.#epoch++;
  }

  checkLogs() {
    for (const { output } of this.servers)
      // A DELETE that a kill has interrupted is sent again, and rightly says that it has not found all files.
      assert.doesNotMatch(
        output.replace(/^.*"filesLeft":0,.*"files were left".*$/gm, ''),
        /"level":"(warn|error|fatal)"|Warning/,
      );
  }

  /** Tries `work` again across a restart. A broken connection is excused only if a restart came in between. */
  async persist(work) {
    for (; ; await sleep(20)) {
      const before = this.#epoch;
      try {
        return await work();
      } catch (error) {
        const isExcused = before !== this.#epoch || this.#epoch % 2 === 1;
        if (error instanceof assert.AssertionError || !isExcused) throw error;
      }
    }
  }

  /** Each of `clients` draws one action after another, until `period` has ended. */
  async work({ actions, clients, seed }, period) {
    let isOver = false;
    const client = async (_, number) => {
      for (const draw = drawsOf(`${seed} ${number}`); !isOver;) {
        const name = Object.keys(actions)[draw(Object.keys(actions).length)];
        await actions[name](this, draw);
        this.counts[name] = (this.counts[name] ?? 0) + 1;
      }
    };
    await Promise.all([period.then(() => (isOver = true)), ...Array.from({ length: clients }, client)]);
  }
}
