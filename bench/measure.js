import { join } from 'node:path';
import { serve } from '../test/support/ballast.js';
import { run } from '../test/support/programs.js';

export const ROUNDS = Number(process.env.BENCH_ROUNDS ?? 5);
/** The command of another build to compare with. */
export const BASELINE = process.env.BENCH_BASELINE && join(process.env.BENCH_BASELINE, 'dist/cli/main.js');
/** The kinds to measure, if not all. */
export const CHOSEN_KINDS = process.env.BENCH_KINDS?.split(',');
export const GIB = 2 ** 30;

export function percentile(values, share) {
  return values.toSorted((a, b) => a - b)[Math.floor((values.length - 1) * share)];
}

export async function seconds(work) {
  const startMs = performance.now();
  await work();
  return (performance.now() - startMs) / 1000;
}

/** curl's time for a transfer. It fails unless exactly `bytes` moved. */
export async function curlSeconds(url, bytes, ...args) {
  const output = await run('curl', [
    '-sSf',
    '-o',
    '/dev/null',
    '-w',
    '%{size_download} %{size_upload} %{time_total}',
    ...args,
    url,
  ]);
  const [down, up, time] = output.split(' ').map(Number);
  if (down !== bytes && up !== bytes) throw new Error(`${url} moved ${down} and ${up} bytes, not ${bytes}.`);
  return time;
}

/** Calls `measure` on each subject in turn, round after round, and gives each subject's results. */
export async function inTurns(subjects, measure, rounds = ROUNDS) {
  const results = subjects.map(() => []);
  for (let round = 0; round < rounds; round++) {
    for (const [i, subject] of subjects.entries()) results[i].push(await measure(subject, round));
  }
  return results;
}

/** The ratio of two subjects' results in each round. */
export function ratiosOf(results, others) {
  return results.map((result, round) => result / others[round]);
}

/** Times a peer and each subject in turn, after one round to warm up. It gives how many times as fast each subject was. */
export async function speedRatios(peer, subjects, time, rounds = ROUNDS) {
  const runs = [peer, ...subjects.map((subject) => () => time(subject))];
  const [peerTimes, ...times] = (await inTurns(runs, (timed) => timed(), rounds + 1)).map((results) =>
    results.slice(1),
  );
  const ratios = times.map((own) => ratiosOf(peerTimes, own));
  return Object.assign(ratios, { times, peerSeconds: percentile(peerTimes, 0.5) });
}

/** This build on each Node, and then the baseline on each, if there is one. */
export function withBaseline(nodes) {
  return [...nodes, ...(BASELINE ? nodes.map((node) => ({ node, command: BASELINE })) : [])];
}

/** Runs `work` with a fresh server for each Node, or for each `{ node, command }`. */
export async function withServers(nodes, work, envOf = () => ({})) {
  const servers = [];
  try {
    for (const [i, node] of nodes.entries())
      servers.push(await serve({ BALLAST_DRAIN_TIMEOUT: '0', ...envOf(i) }, node.command ? node : { node }));
    return await work(servers);
  } finally {
    await Promise.all(servers.map((server) => server.stop()));
  }
}

export class Table {
  misses = 0;

  constructor(columns) {
    this.rows = [
      ['Measure', 'Target', ...columns],
      ['---', '---', ...columns.map(() => '---')],
    ];
  }

  /** `results` has a list of samples for each column. With `firstOnly`, the target holds for the first column. */
  add(name, { min, max, firstOnly }, results) {
    const shown = (value) => String(Number(value.toPrecision(value < 1 ? 2 : 3)));
    const cells = results.map((samples, column) => {
      const [low, median, high] = [0, 0.5, 1].map((share) => percentile(samples, share));
      const isMissed = (median < min || median > max) && !(firstOnly && column > 0);
      this.misses += isMissed;
      return `${shown(median)}${samples.length > 1 ? ` (${shown(low)} to ${shown(high)})` : ''}${isMissed ? ' MISSED' : ''}`;
    });
    this.rows.push([name, min !== undefined ? `≥ ${min}` : max !== undefined ? `≤ ${max}` : '', ...cells]);
    console.error(this.rows.at(-1).join(' | '));
  }

  /** The rates of the subjects that `speedRatios` timed for this amount of work, and then the peer's. */
  addRates(name, amount, { times, peerSeconds }) {
    this.add(
      name,
      {},
      times.map((own) => own.map((time) => amount / time)),
    );
    this.add(
      `${name}, of the peer`,
      {},
      times.map(() => [amount / peerSeconds]),
    );
  }

  /** What `speedRatios` timed for this many GiB: beside the peer, in GiB/s, and beside the baseline if that took part. */
  addSpeeds(name, peer, target, gibibytes, ratios) {
    const columns = this.rows[0].length - 2;
    const times = ratios.times.slice(0, columns);
    this.add(`${name}, times ${peer}'s speed`, target, ratios.slice(0, columns));
    this.addRates(`${name}, GiB/s`, gibibytes, { ...ratios, times });
    if (ratios.length > columns)
      this.add(
        `${name}, times the baseline's speed`,
        { min: 0.9 },
        times.map((own, i) => ratiosOf(ratios.times[columns + i], own)),
      );
  }

  toString() {
    return this.rows.map((cells) => `| ${cells.join(' | ')} |`).join('\n');
  }
}
