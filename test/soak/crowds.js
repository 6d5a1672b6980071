// Crowds of the costliest requests, on a server under a real memory limit.
import assert from 'node:assert/strict';
import { rmdirSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { COMMAND, TOKEN, listening } from '../support/ballast.js';
import { certificate } from '../support/certificate.js';
import { makeCgroup } from '../support/cgroups.js';
import { SCHEMAS, agedShare, columnsOf, manySchemas } from '../support/costly.js';
import { crowdOf } from '../support/crowd.js';
import { removeFolder, temporaryFolder } from '../support/folders.js';
import { launch, run, until } from '../support/programs.js';

const MB = 2 ** 20;
const CLIENTS = 4096;
const SETS = 40;
const SLOW = 'rate=200B/s';
/** The chart's probes wait this long. */
const PROBE_SECONDS = 5;
const SERVERS = [
  { limitMB: 1024 },
  { limitMB: 256 },
  { limitMB: 1024, hasHttp2: true, workers: 2 },
  { limitMB: 256, hasHttp2: true },
];

const curl = (url, ...flags) => run('curl', ['-sSfk', '-m', PROBE_SECONDS, ...flags, url]);

async function crowdsFor({ url }) {
  const setOf = async (spec) => JSON.parse(await curl(`${url}/v1/sets`, '-d', JSON.stringify(spec))).url;
  const [shares, tables] = [[], []];
  for (let i = 0; i < SETS; i++) {
    shares.push(await setOf(agedShare(i)));
    tables.push(await setOf(manySchemas(i)));
  }
  const upload = Buffer.alloc(600_000);
  const download = (i, extension, query) => ({
    path: `/v1/content/${1e8 + 1000 * i}.${extension}?seed=${i}&${query}`,
  });
  const crowds = {
    decks: (i) => download(i, 'pptx', SLOW),
    'documents of 1,000 cards': (i) => download(i, 'docx', `picture=card&pages=1000&${SLOW}`),
    'one wide table': (i) => download(i, 'xlsx', `schema=${SCHEMAS['500 columns of text']}&${SLOW}`),
    'different wide tables': (i) =>
      download(i, 'csv', `schema=${columnsOf(300, (column) => `int(-99999${i}..99999${column})`)}&${SLOW}`),
    'tars of shares': (i) => ({ path: `${shares[i % SETS].slice(0, -1)}.tar?${SLOW}` }),
    'sums of tables': (i) => ({ path: `${tables[i % SETS]}?format=sha256sum&${SLOW}` }),
    'readers that stop': (i) => ({ ...download(i, 'pptx', ''), reads: false }),
    'slow uploads': () => ({ path: `/v1/sink?${SLOW}`, upload }),
    'uploads to verify': (i) => ({ path: `/v1/verify/60MB.pptx?seed=${i}`, upload }),
  };
  const all = Object.values(crowds);
  return { ...crowds, 'all of these': (i) => all[i % all.length](i) };
}

async function withstand(server, requestOf, stayMs) {
  const crowd = crowdOf(server.url, CLIENTS, requestOf);
  let [answers, slowestMs] = [undefined, 0];
  void crowd.answers.then(async (counts) => (await sleep(stayMs), (answers = counts)));
  try {
    for (; !answers; await sleep(100)) {
      const seconds = await curl(`${server.url}/healthz`, '-o', '/dev/null', '-w', '%{time_total}');
      slowestMs = Math.max(slowestMs, Math.round(1000 * seconds));
    }
  } finally {
    await crowd.leave();
  }
  const { 100: accepted = 0, 200: served = 0, 503: refused = 0 } = answers;
  assert.equal(accepted + served + refused, CLIENTS, JSON.stringify(answers));
  const usedBytes = async () =>
    Number(/^ballast_memory_used_bytes (.*)/m.exec(await curl(`${server.url}/metrics`))[1]);
  await until(async () => (await usedBytes()) < MB, 120_000, 200);
  await curl(`${server.url}/v1/content/9MB.csv?schema=${SCHEMAS['1,000 emails']}`, '-o', '/dev/null');
  return { served: accepted + served, refused, slowestProbeMs: slowestMs };
}

/** Each crowd stays for `stayMs` after its last answer. */
export async function soakCrowds(stayMs) {
  for (const { limitMB, hasHttp2, workers = 1 } of SERVERS) {
    const [folder, cgroup] = [temporaryFolder(), makeCgroup({ memoryBytes: limitMB * MB })];
    const secure = hasHttp2 && { ...(await certificate(folder)), BALLAST_HTTP2: 'true' };
    const env = { PORT: '0', BALLAST_TOKEN: TOKEN, BALLAST_WORKERS: workers, ...secure };
    const server = launch('sh', [...cgroup.entering, process.execPath, COMMAND, 'serve'], {
      env,
      cwd: folder,
    });
    try {
      await listening(server, TOKEN);
      for (const [crowd, requestOf] of Object.entries(await crowdsFor(server))) {
        const result = await withstand(server, requestOf, stayMs);
        // Under the lower limit, those who wait for one large set may leave no room for it.
        assert(result.served > 0 || limitMB < 1024, `none of the ${crowd} was served`);
        const peakMB = Math.round(cgroup.peakBytes() / MB);
        console.log(JSON.stringify({ limitMB, hasHttp2, workers, crowd, ...result, peakMB }));
      }
      // A worker that is killed is replaced, with a warning.
      assert.doesNotMatch(server.output, /"level":"(warn|error|fatal)"/);
    } catch (error) {
      throw new Error(
        `The server under ${limitMB} MB ${server.hasEnded ? 'ended' : 'failed'}: ${server.output}`,
        { cause: error },
      );
    } finally {
      await server.stop();
      rmdirSync(cgroup.folder);
      removeFolder(folder);
    }
  }
}
