// Small real filesystems. They live in memory, so nothing here can fill the machine's disk. Mounting needs root.
import {
  chmodSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readFileSync,
  realpathSync,
  rmdirSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import { ROOT, attempt, find, launch, run, until } from './programs.js';

function mountPoint() {
  if (process.getuid() !== 0) throw new Error('This mounts a small filesystem, which needs root.');
  return realpathSync(mkdtempSync(join(tmpdir(), 'ballast-mount-')));
}

/** A filesystem that `attach` has mounted. `detach` and `attach` take it away and bring it back, with its files. */
async function mount(attach, backing) {
  const path = mountPoint();
  await attach(path);
  await attempt('chmod', [777, path]);
  const unmount = async () => {
    await attempt('umount', ['--lazy', path]);
    rmdirSync(path);
    await backing?.unmount();
  };
  return { path, unmount, attach: (at = path) => attach(at), detach: () => run('umount', ['--lazy', path]) };
}

export function tmpfs(megabytes, inodes = 2_000_000) {
  return mount((path) =>
    run('mount', ['-t', 'tmpfs', '-o', `size=${megabytes}m,nr_inodes=${inodes}`, 'tmpfs', path]),
  );
}

/** It has no limit, so write little to it. */
export function ramfs() {
  return mount((path) => run('mount', ['-t', 'ramfs', 'ramfs', path]));
}

async function image(megabytes, [mkfs, ...options], attach) {
  const backing = await tmpfs(megabytes + 1);
  const file = join(backing.path, 'image');
  await run('truncate', ['-s', `${megabytes}m`, file]);
  await run(mkfs, [...options, file]);
  return mount((path) => attach(file, path), backing);
}

const onLoop = (options) => (file, path) => run('mount', ['-o', options, file, path]);

/** ext4 on a loop device, with 5% of its blocks reserved for root. */
export function ext4(megabytes, ...mkfsOptions) {
  const eager = 'lazy_itable_init=0,lazy_journal_init=0';
  return image(
    megabytes,
    ['mkfs.ext4', '-q', '-m', 5, '-b', 4096, '-E', eager, ...mkfsOptions],
    onLoop('loop'),
  );
}

/** XFS needs at least 300 MB. */
export function xfs(megabytes, options = 'defaults') {
  return image(megabytes, ['mkfs.xfs', '-q'], onLoop(`loop,${options}`));
}

export function btrfs(megabytes, options = 'defaults') {
  return image(megabytes, ['mkfs.btrfs', '-q'], onLoop(`loop,${options}`));
}

export function exfat(megabytes) {
  return image(megabytes, ['mkfs.exfat'], async (file, path) => {
    const device = (await run('losetup', ['--find', '--show', file])).trim();
    // A loop device that is in use goes once it is let go.
    await run('mount.exfat-fuse', [device, path]).finally(() => run('losetup', ['--detach', device]));
  });
}

export function ntfs(megabytes) {
  return image(megabytes, ['mkntfs', '--quiet', '--force', '--fast'], (file, path) =>
    run('ntfs-3g', [file, path]),
  );
}

export async function overlay(mounting) {
  const backing = await mounting;
  const options = ['lower', 'upper', 'work'].map((name) => {
    mkdirSync(join(backing.path, name));
    return `${name}dir=${join(backing.path, name)}`;
  });
  return mount((path) => run('mount', ['-t', 'overlay', '-o', options.join(), 'overlay', path]), backing);
}

export async function bindMount(mounting) {
  const backing = await mounting;
  const folder = join(backing.path, 'bound');
  mkdirSync(folder);
  chmodSync(folder, 0o777);
  return mount((path) => run('mount', ['--bind', folder, path]), backing);
}

/** A FUSE program in the foreground, over a tmpfs. `pid` is that of the program, and `folder` holds the real files. */
async function fuse(megabytes, program, argumentsOf) {
  const backing = await tmpfs(megabytes);
  let daemon;
  const mounted = await mount(async (path) => {
    daemon = launch(program, argumentsOf(backing.path, path));
    await until(() => {
      if (daemon.hasEnded) throw new Error(`${program} ended: ${daemon.output}`);
      return readFileSync('/proc/self/mountinfo', 'utf8').includes(` ${path} `);
    });
  }, backing);
  return { ...mounted, folder: backing.path, pid: daemon.pid };
}

export function bindfs(megabytes, ...options) {
  return fuse(megabytes, 'bindfs', (folder, path) => ['-f', ...options, folder, path]);
}

export function rclone(megabytes, ...options) {
  const settings = ['--config', '/dev/null', '--dir-cache-time', '1s'];
  return fuse(megabytes, 'rclone', (folder, path) => ['mount', ...settings, ...options, folder, path]);
}

/** An object store, in rclone's memory, that states no size. The files pass through a cache. */
export function bucket(megabytes) {
  const settings = ['--config', '/dev/null', '--vfs-cache-mode', 'writes'];
  return fuse(megabytes, 'rclone', (cache, path) => [
    'mount',
    ...settings,
    '--cache-dir',
    cache,
    ':memory:bucket',
    path,
  ]);
}

/** limited-fs.py lists the modes. */
export function limitedFuse(megabytes, mode) {
  return fuse(megabytes, '/usr/bin/python3', (folder, path) => [
    join(ROOT, 'test/support/limited-fs.py'),
    mode,
    folder,
    path,
  ]);
}

/**
 * A ZFS pool through FUSE, with a folder in `path` for each dataset. The program keeps its socket and its list of pools
 * at fixed paths, so it gets mounts of its own, and only those of the datasets are passed out.
 *
 * By itself it commits every 30 seconds, and df changes only then. Unless the pool `isSlow`, it is made to commit often.
 */
export async function zfsPool(megabytes, datasets, { isSlow = false } = {}) {
  const backing = await tmpfs(megabytes + 1);
  const file = join(backing.path, 'image');
  await run('truncate', ['-s', `${megabytes}m`, file]);
  await run('mount', ['--make-shared', backing.path]);
  const script = `mount --make-private / && mount --make-private /run 2>/dev/null
    mount -t tmpfs tmpfs /run && mkdir /run/lock && mount -t tmpfs tmpfs /var/lib && exec "$0" --no-daemon --no-kstat-mount`;
  const daemon = launch('unshare', [
    '--mount',
    '--propagation=unchanged',
    'sh',
    '-c',
    script,
    find('zfs-fuse'),
  ]);
  const inside = (program, ...args) => ['--mount', `--target=${daemon.pid}`, find(program), ...args];
  await until(() => {
    if (daemon.hasEnded) throw new Error(`zfs-fuse ended: ${daemon.output}`);
    return (
      readFileSync(`/proc/${daemon.pid}/comm`, 'utf8') === 'zfs-fuse\n' &&
      existsSync(`/proc/${daemon.pid}/root/run/zfs/zfs_socket`)
    );
  });
  const pool = basename(backing.path);
  await run('nsenter', inside('zpool', 'create', '-m', 'none', pool, file));
  for (const name of datasets)
    await run(
      'nsenter',
      inside('zfs', 'create', '-o', `mountpoint=${join(backing.path, name)}`, `${pool}/${name}`),
    );
  const commitOften = `while kill -0 ${daemon.pid}; do "$0" set test:tick=$((++tick)) "$1"; sleep 0.2; done`;
  const committer = isSlow
    ? undefined
    : launch('nsenter', inside('bash', '-c', commitOften, find('zfs'), pool));
  const unmount = async () => {
    await Promise.all([daemon, committer].map((program) => program?.stop('SIGKILL')));
    await backing.unmount();
  };
  return { path: backing.path, unmount };
}

export async function zfs(megabytes) {
  const pool = await zfsPool(megabytes, ['data']);
  return mount((path) => run('mount', ['--bind', join(pool.path, 'data'), path]), pool);
}

/** The filesystems on which the guard's promise is tested. */
export const FILESYSTEMS = {
  tmpfs: () => tmpfs(100, 40_000),
  ext4: () => ext4(100, '-N', 30_000),
  'ext4 with 1 KB blocks and whole-second times': () => ext4(100, '-N', 30_000, '-b', 1024, '-I', 128),
  'ext4 with bigalloc': () => ext4(120, '-N', 16_000, '-O', 'bigalloc', '-C', 65_536),
  XFS: () => xfs(300),
  btrfs: () => btrfs(300),
  'btrfs with compression': () => btrfs(300, 'compress=zstd'),
  'overlayfs on XFS': () => overlay(xfs(300)),
  ZFS: () => zfs(128),
  exFAT: () => exfat(60),
  NTFS: () => ntfs(60),
  'a mount that ignores time changes': () => limitedFuse(50, 'ignore'),
};
