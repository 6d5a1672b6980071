import { appendFileSync, readdirSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import fc from 'fast-check';
import { describe, expect, onTestFinished, test } from 'vitest';
import { COMMAND, ballast } from '../support/ballast.js';
import { MB } from '../support/content.js';
import { bindfs, ext4, tmpfs } from '../support/filesystems.js';
import { digestsIn, filesIn } from '../support/folders.js';
import { mounted, scratch, server } from '../support/fixtures.js';
import { launch, run, until } from '../support/programs.js';
import { df } from '../support/volume.js';

const envFor = (root) => ({
  BALLAST_VOLUMES: `v=${root}`,
  BALLAST_RESERVE: '0',
  BALLAST_STATE_DIR: scratch(),
});
const SLOW = { directory: 'a', files: [{ size: '1KB' }, { size: '20MB' }], rate: '10MB' };

describe.each(Object.entries({ tmpfs, ext4 }))('on %s', (_, mounting) => {
  test('killed at 10 seeded moments, a job ends with the same files as an undisturbed one', async () => {
    const root = await mounted(mounting(500));
    const env = envFor(root);
    const spec = {
      directory: 'a',
      seed: 'crash',
      tree: { depth: 1, fanout: 3 },
      files: [
        { size: { min: 0, max: '30KB' }, count: 2000 },
        { size: '90MB', count: 2, content: { kind: 'pdf' } },
        { size: '300KB', count: 300, content: { kind: 'xlsx' } },
      ],
    };
    let api = await server(env);
    const undisturbed = await api.finish(spec);
    const expected = digestsIn(root);
    await api.remove(undisturbed.id);

    // Each kill comes at a drawn point of the job, two to a job, so the second also meets a recovery.
    const moments = fc.sample(fc.tuple(fc.integer({ min: 0, max: 2000 }), fc.nat(60)), {
      numRuns: 60,
      unbiased: true,
    });
    // A kill that comes after the job's end does not count.
    let interruptions = 0;
    for (let i = 0; i < moments.length && interruptions < 10; i += 2) {
      const { id } = await api.start(spec);
      for (const [files, delayMs] of moments.slice(i, i + 2).sort(([a], [b]) => a - b)) {
        await until(async () => (await api.job(id)).filesWritten >= Math.min(2000, 1.5 * files));
        await sleep(delayMs);
        await api.stop('SIGKILL');
        for (const path of filesIn(root).filter((path) => path.endsWith('.pdf')))
          expect(statSync(join(root, path)).size).toBe(90 * MB);
        api = await server(env);
        interruptions += api.output.includes('job resumed');
      }
      expect(await api.ended(id)).toMatchObject({
        state: 'succeeded',
        filesWritten: 2302,
        bytesWritten: undisturbed.bytesTotal,
      });
      expect(digestsIn(root)).toEqual(expected);
      await api.remove(id);
    }
    expect(interruptions).toBeGreaterThanOrEqual(10);
  });

  test('a fill to 100 that is killed still ends at 100', async () => {
    const root = await mounted(mounting(40));
    const env = { ...envFor(root), BALLAST_STATE_DIR: join(root, '.ballast') };
    const first = await server(env);
    const { id } = await first.start({ fill: { usedPercent: 100, fileSize: '7MB' }, rate: '20MB' });
    await until(async () => (await first.job(id)).bytesWritten > 17 * MB);
    await first.stop('SIGKILL');
    expect([(await (await server(env)).ended(id)).state, (await df(root)).percent]).toEqual([
      'succeeded',
      100,
    ]);
  });

  test.each([
    [
      'a full disk',
      /ENOSPC/,
      (root) => expect(() => writeFileSync(join(root, 'theirs'), Buffer.alloc(50 * MB))).toThrow(/ENOSPC/),
    ],
    ['a vanished folder', /vanished/, (root) => rmSync(join(root, 'a'), { recursive: true })],
  ])(
    '%s fails the job with the cause, removes the partial file and leaves the service up',
    async (_, cause, sabotage) => {
      const root = await mounted(mounting(40));
      const api = await server(envFor(root));
      const { id } = await api.start(SLOW);
      await until(async () => (await api.job(id)).bytesWritten > MB);
      sabotage(root);
      expect(await api.ended(id)).toMatchObject({
        state: 'failed',
        error: { detail: expect.stringMatching(cause) },
      });
      expect(filesIn(root).filter((path) => !/theirs|file-1/.test(path))).toEqual([]);
      expect([(await api.volume()).promisedBytes, (await api.remove(id)).status]).toEqual([0, 204]);
    },
  );

  test('a volume that turns read-only fails the job with the cause, and takes no new one', async () => {
    const root = await mounted(mounting(40));
    const env = envFor(root);
    const api = await server(env);
    const { id } = await api.start({ directory: 'a', files: [{ size: '1MB', count: 30 }], rate: '5MB' });
    // A filesystem turns read-only only while no file is open for writing, and a stopped server has none.
    await until(async () => (await api.job(id)).filesWritten > 1);
    await api.stop();
    await run('mount', ['-o', 'remount,ro', root]);
    const again = await server(env);
    expect((await again.ended(id)).error.detail).toMatch(/read-only/);
    expect((await again.post({ files: [{ size: 1 }] })).json).toMatchObject({
      status: 503,
      detail: expect.stringMatching(/read-only/),
    });
    await run('mount', ['-o', 'remount,rw', root]);
    await until(() => !filesIn(root).some((path) => path.endsWith('.part')));
    expect([(await again.remove(id)).status, filesIn(root)]).toEqual([204, []]);
  });
});

test('ext4 that goes read-only under an open file fails the job, and leaves the service up', async () => {
  const root = await mounted(ext4(40));
  const api = await server(envFor(root));
  const { id } = await api.start(SLOW);
  await until(async () => (await api.job(id)).bytesWritten > MB);
  await run('mount', ['-o', 'remount,abort', root]);
  expect((await api.ended(id)).error).toEqual({
    code: 'volume_unavailable',
    detail: expect.stringMatching(/EROFS|EIO/),
  });
  expect((await api.call('/healthz')).status).toBe(200);
});

test('Ctrl-C during generate leaves nothing', async () => {
  const root = await mounted(tmpfs(2100));
  const command = launch(process.execPath, [COMMAND, 'generate', '2GB.pdf', '-o', root, '--reserve', '0']);
  await until(() => readdirSync(root).length > 0);
  expect([await command.stop('SIGINT'), readdirSync(root)]).toEqual([130, []]);
});

test('on a terminal, a bar shows the speed and the time left', async () => {
  const root = await mounted(tmpfs(20));
  const screen = await run('script', [
    '-qec',
    `'${process.execPath}' '${COMMAND}' fill --volume '${root}' --size 4MB --rate 2MB`,
    '/dev/null',
  ]);
  expect(screen).toMatch(/\d+% [\d.]+ MB of 4 MB, [\d.]+ MB\/s, \ds left.*succeeded/s);
});

test('a large file that several threads make is resumed after kills, and is neither wrong nor sparse', async () => {
  const root = await mounted(tmpfs(900));
  const env = envFor(root);
  let api = await server(env);
  const { id } = await api.start({
    directory: 'a',
    seed: 's',
    files: [{ size: 800 * MB + 1 }],
    content: { kind: 'pdf' },
  });
  for (const megabytes of [150, 400]) {
    await until(async () => (await api.job(id)).bytesWritten > megabytes * MB);
    await api.stop('SIGKILL');
    expect(filesIn(root)).toEqual([expect.stringMatching(/\.part$/)]);
    api = await server(env);
  }
  expect((await api.ended(id)).state).toBe('succeeded');
  const path = join(root, 'a/file-1.pdf');
  expect(statSync(path).blocks * 512).toBeGreaterThan(800 * MB);
  await run(COMMAND, ['verify', path, '--as', '800MB+1.pdf', '--seed', 's/1']);
  rmSync(path);
  await run(COMMAND, ['generate', '200MB+1.csv', '-o', root, '--reserve', 0]);
  await run(COMMAND, ['verify', join(root, '200MB+1.csv')]);
});

test('what a killed generate leaves is cleared by the next, which needs its room, and that of a live one stays', async () => {
  const cwd = await mounted(tmpfs(200));
  const env = { BALLAST_RESERVE: '0' };
  const stopped = launch(process.execPath, [COMMAND, 'generate', '120MB.pdf'], { cwd, env });
  onTestFinished(async () => void (await stopped.stop('SIGKILL')));
  const [part] = await until(() => readdirSync(cwd).length > 0 && readdirSync(cwd), 30_000, 1);
  process.kill(stopped.pid, 'SIGSTOP');
  expect((await ballast(['generate', '1KB'], { cwd, env })).code).toBe(0);
  expect(readdirSync(cwd).sort()).toEqual([part, '1KB']);
  await stopped.stop('SIGKILL');
  appendFileSync(join(cwd, part), Buffer.alloc(60 * 2 ** 20));
  expect((await ballast(['generate', '150MB'], { cwd, env })).code).toBe(0);
  expect(readdirSync(cwd).sort()).toEqual(['150MB', '1KB']);
});

test('the trial of awkward names that a kill leaves is cleared by the next job', async () => {
  const root = await mounted(bindfs(20));
  const args = ['fill', '--volume', root, '--size', '1KB', '--directory', 'a'];
  const trials = () => readdirSync(root).filter((name) => name.startsWith('.ballast-temp'));
  const hasFolders = (name) => statSync(join(root, name), { throwIfNoEntry: false })?.nlink > 2;
  await until(async () => {
    const killed = launch(process.execPath, [COMMAND, ...args, '--awkward-names', '--dry-run']);
    await until(() => killed.hasEnded || trials().some(hasFolders), 30_000, 0);
    await killed.stop('SIGKILL');
    return trials().some(hasFolders);
  }, 120_000);
  expect((await ballast(args)).code).toBe(0);
  expect(readdirSync(root).sort()).toEqual(['.ballast', 'a']);
});
