import { cpSync, existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { parse } from 'yaml';
import { scratch, server } from '../support/fixtures.js';
import { attempt, freePort, launchOn, run, until } from '../support/programs.js';

const RULES = 'helm/ballast/files/rules.yaml';

test('Docker Compose reads compose.yaml, asks for a token, and finds every file that it mounts', async () => {
  expect((await attempt('docker-compose', ['config'])).stderr).toContain('Set BALLAST_TOKEN');
  const { services } = parse(await run('docker-compose', ['config'], { env: { BALLAST_TOKEN: 'secret' } }));
  const sources = [services.prometheus, services.grafana].flatMap(({ volumes }) =>
    volumes.map((volume) => volume.source ?? volume.split(':')[0]),
  );
  expect(sources).toHaveLength(5);
  expect(sources.filter((path) => !existsSync(path))).toEqual([]);
});

test("Prometheus, with compose's settings, answers the dashboard and sees a job that failed before its first scrape", async () => {
  const api = await server({
    BALLAST_PRIVATE: 'true',
    BALLAST_RESERVE: '0',
    BALLAST_VOLUMES: `v=${scratch()}`,
    BALLAST_STATE_DIR: scratch(),
  });
  const job = await api.finish({ files: [{ size: 9 }] });
  writeFileSync(join((await api.volume()).path, job.directory, 'file-1.bin'), 'changed');
  expect((await api.verify(job.id)).state).toBe('failed');
  await api.call('/v1/content/-1');

  const [folder, port] = [scratch(), await freePort()];
  const settings = readFileSync('compose/prometheus.yaml', 'utf8');
  writeFileSync(
    join(folder, 'prometheus.yml'),
    settings
      .replace('ballast:8080', new URL(api.url).host)
      .replace('/tmp/', `${folder}/`)
      .replace(/\b1?5s/g, '1s'),
  );
  cpSync(RULES, join(folder, 'rules.yaml'));
  const flags = [
    '--config.file=prometheus.yml',
    '--storage.tsdb.path=data',
    `--web.listen-address=127.0.0.1:${port}`,
  ];
  // As the container starts it, with the token in a file. Compose writes $$ for $.
  const { entrypoint } = parse(readFileSync('compose.yaml', 'utf8')).services.prometheus;
  const [shell, ...args] = entrypoint.map((arg) => arg.replaceAll('$$', '$').replace('/tmp/', `${folder}/`));
  const prometheus = await launchOn(port, shell, [...args, ...flags], {
    cwd: folder,
    env: { BALLAST_TOKEN: api.token },
  });
  onTestFinished(async () => void (await prometheus.stop('SIGKILL')));
  const hasSeries = async (query) => {
    const response = await fetch(`${prometheus.url}/api/v1/query?${new URLSearchParams({ query })}`);
    return response.ok && (await response.json()).data.result.length > 0;
  };
  await until(() => hasSeries('ALERTS{alertname="BallastJobFailed", alertstate="firing"}'));
  const { panels } = JSON.parse(readFileSync('helm/ballast/files/dashboard.json', 'utf8'));
  for (const { expr } of panels.flatMap(({ targets }) => targets))
    await until(() => hasSeries(expr.replaceAll('$namespace', 'compose')), 9000).catch(() =>
      expect.fail(expr),
    );
});

test('a volume that is down, a job that waits and a memory budget that is nearly used each raise an alert', async () => {
  const cwd = scratch();
  cpSync(RULES, join(cwd, 'rules.yaml'));
  const series = {
    'ballast_volume_up{job="ballast"}': '0x20',
    'ballast_jobs_waiting{job="ballast"}': '1x20',
    'ballast_memory_used_bytes{job="ballast"}': '80x20',
    'ballast_memory_budget_bytes{job="ballast"}': '100x20',
    'up{job="ballast"}': '1x20',
  };
  const check = {
    expr: 'count by (alertname) (ALERTS{alertstate="firing"})',
    eval_time: '15m',
    exp_samples: ['BallastVolumeUnavailable', 'BallastJobWaiting', 'BallastMemoryBudgetLow'].map((name) => ({
      labels: `{alertname="${name}"}`,
      value: 1,
    })),
  };
  const input_series = Object.entries(series).map(([series, values]) => ({ series, values }));
  writeFileSync(
    join(cwd, 'test.json'),
    JSON.stringify({
      rule_files: ['rules.yaml'],
      tests: [{ interval: '1m', input_series, promql_expr_test: [check] }],
    }),
  );
  expect(await run('promtool', ['test', 'rules', 'test.json'], { cwd })).toContain('SUCCESS');
});
