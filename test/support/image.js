// Builds the real Dockerfile with buildah. No image registry is needed: the base is made from this machine's files.
import { cpSync, realpathSync, symlinkSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { subfolder } from './folders.js';
import { ROOT, find, run } from './programs.js';

/** What the Dockerfile, Ballast, the chart and the docs call, besides Node. */
const PROGRAMS = ['sh', 'env', 'ln', 'mkdir', 'chown', 'stat', 'sync', 'flock', 'fallocate', 'sleep', 'cat'];

/** A root filesystem with Node 24, npm, and those programs. */
async function baseFiles(root) {
  const programs = {
    node: find('node24'),
    ...Object.fromEntries(PROGRAMS.map((name) => [name, find(name)])),
  };
  for (const [name, path] of Object.entries(programs))
    cpSync(realpathSync(path), join(root, 'usr/bin', name));
  // The bundler is a native module, and needs parts of the C library that every real base has.
  const bundler = createRequire(import.meta.url).resolve(`@rolldown/binding-linux-${process.arch}-gnu`);
  for (const path of [...Object.values(programs), bundler]) {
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

/** Builds the image `localhost/ballast`. It gives `buildah`, and the flags that point that program at `storage`. */
export async function buildImage(storage) {
  const flags = [
    '--storage-driver',
    'vfs',
    '--root',
    join(storage, 'root'),
    '--runroot',
    join(storage, 'run'),
  ];
  const buildah = async (...args) => (await run('buildah', [...flags, ...args])).trim();
  const base = subfolder(storage, 'base');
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
    ROOT,
  );

  return { buildah, flags };
}
