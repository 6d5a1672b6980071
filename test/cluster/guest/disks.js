// Builds the guest's disks, and keeps each in .tools/guest until what it was made from changes.
import { hash } from 'node:crypto';
import { existsSync, readFileSync, readdirSync, renameSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { filesIn, removeFolder, subfolder, temporaryFolder } from '../../support/folders.js';
import { buildImage } from '../../support/image.js';
import { ROOT, run } from '../../support/programs.js';
import { boot } from './machine.js';

const KEPT = join(ROOT, '.tools/guest');
const SYSTEM_SOURCES = ['test/cluster/guest/build-disk.sh', 'test/cluster/guest/files'];
const IMAGE_SOURCES = [
  'Dockerfile',
  'openapi.yaml',
  'package.json',
  'package-lock.json',
  'tsconfig.json',
  'tsconfig.build.json',
  'scripts',
  'src',
  'test/support/image.js',
  'test/cluster/guest/bin/load-images',
];

export const IMAGE = 'localhost/ballast:latest';

function digestOf(sources) {
  const paths = sources
    .map((source) => join(ROOT, source))
    .flatMap((path) => (statSync(path).isFile() ? [path] : filesIn(path).map((name) => join(path, name))));
  return hash('sha256', Buffer.concat(paths.map((path) => readFileSync(path)))).slice(0, 12);
}

/** The folder that `build` has filled from these sources. It gets its name only once it is whole. */
async function kept(name, sources, build) {
  const folder = join(subfolder(KEPT), `${name}-${digestOf(sources)}`);
  if (existsSync(folder)) return folder;
  console.log(`Building the guest's ${name}, which takes some minutes.`);
  for (const old of readdirSync(KEPT).filter((old) => old.startsWith(name))) removeFolder(join(KEPT, old));
  const draft = subfolder(KEPT, `${name}-draft`);
  await build(draft);
  renameSync(draft, folder);
  return folder;
}

async function loadImage(system, out) {
  const folder = temporaryFolder();
  const [archive, disk] = [join(folder, 'image.tar'), join(out, 'disk.qcow2')];
  try {
    const { buildah } = await buildImage(folder);
    await buildah('push', IMAGE, `docker-archive:${archive}:${IMAGE}`);
    await run('qemu-img', ['create', '-f', 'qcow2', '-F', 'raw', '-b', join(system, 'disk.raw'), disk]);
    const drives = [`file=${disk},format=qcow2`, `file=${archive},format=raw,readonly=on`];
    const guest = await boot({ system, drives, folder });
    await guest.run('load-images', ['/dev/vdb']).then(guest.powerOff).finally(guest.stop);
  } finally {
    removeFolder(folder);
  }
}

/** The folder with the kernel, and a disk on which Docker and the node have the image of this checkout. */
export async function buildDisks() {
  if (process.getuid() !== 0) throw new Error('Building the guest needs root.');
  const system = await kept('system', SYSTEM_SOURCES, (out) => run(join(ROOT, SYSTEM_SOURCES[0]), [out]));
  const loaded = await kept('image', [...SYSTEM_SOURCES, ...IMAGE_SOURCES], (out) => loadImage(system, out));
  return { system, disk: join(loaded, 'disk.qcow2') };
}
