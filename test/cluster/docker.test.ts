import { readFileSync } from 'node:fs';
import { expect, inject, onTestFinished, test } from 'vitest';
import { clientOf } from '../support/client.js';
import { MB, make } from '../support/content.js';
import { run, until } from '../support/programs.js';
import {
  START_MS,
  TOKEN,
  docker,
  logsOf,
  published,
  stateOf,
  tryDocker,
  uniqueName,
  untilHealthy,
} from './engine.js';

const { image, engine } = inject('lab');
const succeeded = { state: 'succeeded', error: null };

const DOCS = readFileSync('docs/deployment.md', 'utf8');

/** Runs the docs' `docker run` in the background, with more flags. Only the names of the container, the image and the volume change. */
async function runAsDocumented(...flags) {
  const name = uniqueName();
  const line = /^docker run (.*) ballast$/m.exec(DOCS)[1];
  onTestFinished(async () => {
    await tryDocker('rm', '--force', name);
    await tryDocker('volume', 'rm', name);
  });
  await docker('run', '--detach', ...line.replaceAll('ballast', name).split(' '), ...flags, image);
  return name;
}

/** A client with the token that the docs' `docker exec` prints. */
function connect(container) {
  const command = /^docker exec ballast (.*?) +#/m.exec(DOCS)[1].split(' ');
  return published(container, { readToken: () => docker('exec', container, ...command) });
}

test('the documented docker run makes a token and keeps it, stops cleanly in the middle of a job, and resumes it', async () => {
  const container = await runAsDocumented();
  await untilHealthy(container);
  const api = await connect(container);
  const stranger = clientOf(api.url);
  expect((await stranger.call('/v1/content/3MB.docx')).body.equals(make('3MB.docx'))).toBe(true);
  expect((await stranger.post({ files: [{ size: 1 }] })).status).toBe(401);
  const { id } = await api.start({ files: [{ size: '10MB', count: 2 }], rate: '1MB' });
  await until(async () => (await api.job(id)).bytesWritten > MB, 120_000, 500);

  await docker('stop', container);
  expect(await stateOf(container)).toMatchObject({ ExitCode: 0 });
  expect(await logsOf(container)).toMatch(/"bytesWritten":[1-9]\d{6,}.*job paused/);
  await docker('start', container);
  expect((await connect(container)).token).toBe(api.token);
  expect(await api.ended(id)).toMatchObject({ ...succeeded, filesWritten: 2 });
  expect(await api.verify(id)).toMatchObject(succeeded);
  expect(await logsOf(container)).not.toMatch(/"level":"(warn|error)"/);
  expect(await logsOf(container)).not.toContain(api.token);
});

test("the compose file's ballast service becomes healthy, and finishes a job", async () => {
  const project = uniqueName();
  const compose = (...args) =>
    run('docker-compose', ['--project-name', project, ...args], {
      env: { DOCKER_HOST: engine.host, BALLAST_TOKEN: TOKEN },
    });
  // Compose would build an image of this name, which needs a registry.
  await docker('tag', image, `${project}_ballast`);
  onTestFinished(async () => {
    await compose('down', '--volumes');
    await docker('rmi', `${project}_ballast`);
  });
  await compose('up', '--detach', '--no-build', 'ballast');
  const container = (await compose('ps', '--quiet', 'ballast')).trim();
  await untilHealthy(container);
  expect(await (await published(container)).finish({ files: [{ size: '1MB' }] })).toMatchObject(succeeded);
});

test('under a memory limit, a tmpfs offers only what fits, and a larger job on a disk ends well', async () => {
  const volumes = 'BALLAST_VOLUMES=ram=/ram,disk=/data';
  const container = await runAsDocumented('--memory', '256m', '--tmpfs', '/ram:size=1g', '--env', volumes);
  const api = await connect(container);
  expect((await api.post({ volume: 'ram', files: [{ size: '400MB' }] })).json).toMatchObject({
    status: 507,
    detail: expect.stringContaining('the memory limit is 256 MB'),
  });
  const { availableBytes } = await api.volume();
  expect(availableBytes / MB).toBeGreaterThan(25);
  expect(await api.finish({ volume: 'ram', files: [{ size: availableBytes - 4 * MB }] })).toMatchObject(
    succeeded,
  );
  const files = [{ size: '400MB' }, { size: '5KB', count: 200 }];
  expect(await api.finish({ volume: 'disk', files })).toMatchObject(succeeded);
  expect(await stateOf(container)).toMatchObject({ Running: true, OOMKilled: false });
});

/** Runs in a container beside the server. It prints how many got each status, and holds them for at most 15 minutes. */
const SLOW_READERS = `
setTimeout(() => process.exit(), 900_000);
const requestOf = (seed) => ({ path: '/v1/content/100MB.pptx?seed=' + seed, reads: false });
console.log(JSON.stringify(await crowdOf('http://127.0.0.1:8080', 600, requestOf).answers));
`;

test('under a memory limit, a crowd of slow readers is partly refused, and the server outlives it', async () => {
  const container = await runAsDocumented('--memory', '256m', '--memory-swap', '256m');
  const api = await connect(container);
  const crowd = uniqueName();
  onTestFinished(() => tryDocker('rm', '--force', crowd));
  await docker(
    ...['run', '--detach', '--name', crowd, '--network', `container:${container}`, '--no-healthcheck'],
    ...['--entrypoint', 'node', image, '--input-type=module'],
    ...['--eval', readFileSync('test/support/crowd.js', 'utf8') + SLOW_READERS],
  );
  const answers = await until(
    async () => {
      expect((await api.call('/healthz')).status).toBe(200);
      return JSON.parse((await logsOf(crowd)) || 'null');
    },
    START_MS,
    2000,
  );
  console.log('The crowd was answered with', answers);
  expect(answers[200]).toBeGreaterThan(100);
  expect(answers[503]).toBeGreaterThan(0);
  expect(await api.metric('ballast_memory_budget_bytes')).toBeLessThan(100 * MB);

  await docker('rm', '--force', crowd);
  await until(async () => (await api.metric('ballast_open_streams')) === 0, START_MS, 2000);
  expect((await api.call('/v1/content/3MB.pptx')).body.equals(make('3MB.pptx'))).toBe(true);
  expect(await stateOf(container)).toMatchObject({ Running: true, OOMKilled: false });
});

test('under a CPU limit, the start becomes healthy with one worker, and the volume is up', async () => {
  const container = await runAsDocumented('--cpus', '0.7', '--env', 'BALLAST_WORKERS=auto');
  await untilHealthy(container);
  const api = await connect(container);
  expect(await api.metric('ballast_volume_up')).toBe(1);
  expect(await api.finish({ files: [{ size: '1MB' }] })).toMatchObject(succeeded);
  expect(await logsOf(container)).toContain('"workers":1');
  expect(await logsOf(container)).not.toMatch(/"level":"(warn|error)"/);
});

test('on a mount that root owns, the container ends, and names its user and the way out', async () => {
  const { code, stderr } = await tryDocker('run', '--rm', '--tmpfs', '/data:mode=755', image);
  expect([code, stderr]).toEqual([6, expect.stringMatching(/EACCES.*user 1000.*chown/)]);
});
