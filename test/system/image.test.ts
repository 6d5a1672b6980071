// Builds the real Dockerfile with buildah. No image registry is needed: the base is made from this machine's files.
import {
  chownSync,
  cpSync,
  existsSync,
  readdirSync,
  realpathSync,
  statSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { listening } from '../support/ballast.js';
import { make } from '../support/content.js';
import { tmpfs } from '../support/filesystems.js';
import { filesIn, subfolder } from '../support/folders.js';
import { mounted, scratch } from '../support/fixtures.js';
import { attempt, find, freePort, launch, run } from '../support/programs.js';

/** A root filesystem with Node 24, npm, a shell and the few programs that the Dockerfile calls. */
async function baseFiles(root) {
  const programs = {
    node: find('node24'),
    ...Object.fromEntries(['sh', 'env', 'ln', 'mkdir', 'chown', 'stat'].map((name) => [name, find(name)])),
  };
  for (const [name, path] of Object.entries(programs)) {
    cpSync(realpathSync(path), join(root, 'usr/bin', name));
    // Node looks for the libraries that came with it in ../lib, from its own folder.
    for (const [library] of (await run('ldd', [realpathSync(path)])).matchAll(/\/\S+/g))
      cpSync(realpathSync(library), join(root, library.replace(/^.*\/bin\/\.\.\//, 'usr/')));
  }
  cpSync(dirname(dirname(realpathSync(find('npm')))), join(root, 'usr/lib/npm'), { recursive: true });
  symlinkSync('../lib/npm/bin/npm-cli.js', join(root, 'usr/bin/npm'));
  symlinkSync('usr/bin', join(root, 'bin'));
  cpSync(
    process.env.NODE_EXTRA_CA_CERTS ?? '/etc/ssl/certs/ca-certificates.crt',
    join(root, 'etc/certificates.pem'),
  );
  for (const folder of ['tmp', 'root', 'usr/local/bin']) subfolder(root, folder);
  writeFileSync(
    join(subfolder(root, 'etc'), 'passwd'),
    'root:x:0:0::/root:/bin/sh\nnode:x:1000:1000::/home/node:/bin/sh\n',
  );
}

test('the image serves a download and completes a job as its own user, and stops cleanly', async () => {
  const [storage, base] = [await mounted(tmpfs(6000)), scratch()];
  const global = [
    '--storage-driver',
    'vfs',
    '--root',
    join(storage, 'root'),
    '--runroot',
    join(storage, 'run'),
  ];
  const buildah = async (...args) => (await run('buildah', [...global, ...args])).trim();
  await baseFiles(base);
  const draft = await buildah('from', 'scratch');
  await buildah('copy', draft, base, '/');
  // npm gets this machine's registry and cache.
  const [cache, registry] = await Promise.all(
    ['cache', 'registry'].map(async (key) => (await run('npm', ['config', 'get', key])).trim()),
  );
  const variables = [
    'PATH=/usr/local/bin:/usr/bin',
    'npm_config_cache=/tmp/cache',
    'npm_config_prefer_offline=true',
    'NODE_EXTRA_CA_CERTS=/etc/certificates.pem',
    `npm_config_registry=${registry}`,
  ];
  await buildah('config', ...variables.flatMap((variable) => ['--env', variable]), draft);
  await buildah('commit', draft, 'node-base');
  await buildah(
    'bud',
    '--isolation',
    'chroot',
    '--format',
    'docker',
    '--build-arg',
    'BASE=localhost/node-base',
    '-v',
    `${cache}:/tmp/cache`,
    '-t',
    'ballast',
    '.',
  );

  const { config } = JSON.parse(await buildah('inspect', '--type', 'image', 'ballast')).Docker;
  const container = await buildah('from', 'localhost/ballast');
  const root = await buildah('mount', container);
  expect(Object.keys(config.Volumes)).toEqual(['/data']);
  expect(
    ['express', 'typescript', 'vitest', '../src'].map((name) =>
      existsSync(join(root, 'app/node_modules', name)),
    ),
  ).toEqual([true, false, false, false]);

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
    ...global,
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
