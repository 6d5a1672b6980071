// Runs the image's entry point with buildah, which needs no container engine.
import { once } from 'node:events';
import { chownSync, existsSync, readdirSync, statSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { listening } from '../support/ballast.js';
import { make } from '../support/content.js';
import { tmpfs } from '../support/filesystems.js';
import { filesIn, subfolder } from '../support/folders.js';
import { mounted } from '../support/fixtures.js';
import { buildImage } from '../support/image.js';
import { attempt, freePort, launch, run } from '../support/programs.js';

test('the image serves a download and completes a job as its own user, and stops cleanly', async () => {
  const { buildah, flags } = await buildImage(await mounted(tmpfs(6000)));
  const { config } = JSON.parse(await buildah('inspect', '--type', 'image', 'ballast')).Docker;
  const container = await buildah('from', 'localhost/ballast');
  const root = await buildah('mount', container);
  expect(Object.keys(config.Volumes)).toEqual(['/data']);
  expect(
    ['express', 'typescript', 'vitest', '../src'].filter((name) =>
      existsSync(join(root, 'app/node_modules', name)),
    ),
  ).toEqual(['express']);

  // As Docker does, the new volume takes its owner and mode from the image, and the root is mounted read-only.
  const volume = subfolder(await mounted(tmpfs(50)), 'data');
  const { uid, gid } = statSync(join(root, 'data'));
  chownSync(volume, uid, gid);
  // Given a declared volume and a mount at one path, buildah 1.28 takes either at random. Docker takes the mount.
  await buildah('config', '--volume', '/data-', container);
  const readOnly = readdirSync(root)
    .filter((name) => ['app', 'usr', 'tmp', 'root'].includes(name))
    .flatMap((name) => ['-v', `${join(root, name)}:/${name}:ro`]);
  const env = ['HOST=127.0.0.1', `PORT=${await freePort()}`, 'BALLAST_TOKEN=secret'].flatMap((variable) => [
    '--env',
    variable,
  ]);
  const inside = (...command) => [
    ...flags,
    'run',
    '--isolation',
    'chroot',
    ...readOnly,
    '-v',
    `${volume}:/data`,
    ...env,
    container,
    '--',
    ...command,
  ];
  const health = async () => (await attempt('buildah', inside(...config.Healthcheck.Test.slice(1)))).code;
  expect([await run('buildah', inside('node', '-v')), await health()]).toEqual([
    expect.stringMatching(/^v24\./),
    1,
  ]);

  const api = await listening(launch('buildah', inside(...config.Entrypoint, ...config.Cmd)), 'secret');
  const pid = Number(/"pid":(\d+)/.exec(api.output)[1]);
  onTestFinished(() => void (api.hasEnded || process.kill(pid, 'SIGKILL')));
  expect(await health()).toBe(0);
  expect((await api.call('/v1/content/3MB.docx')).body.equals(make('3MB.docx'))).toBe(true);
  expect((await api.finish({ directory: 'a', files: [{ size: '1MB', count: 2 }] })).state).toBe('succeeded');
  expect(filesIn(join(volume, 'a')).map((name) => statSync(join(volume, 'a', name)).uid)).toEqual([
    1000, 1000,
  ]);
  process.kill(pid, config.StopSignal);
  expect([await api.exit, api.output]).toEqual([0, expect.stringContaining('"stopped"')]);
});

test('the health check ends by itself when a listener never answers', async () => {
  const listener = createServer(() => {});
  onTestFinished(() => void listener.close());
  await once(listener.listen(0, '127.0.0.1'), 'listening');
  const options = { env: { PORT: listener.address().port }, timeout: 60_000 };
  expect(await attempt(process.execPath, ['dist/cli/health.js'], options)).toMatchObject({
    code: 1,
    stderr: 'The server did not answer in time.\n',
  });
});
