// Ways to damage a copy. Each picks an entry that it `fits`, and gives the findings that it must cause as "problem path".
import { execFileSync } from 'node:child_process';
import * as fs from 'node:fs';
import { basename, dirname } from 'node:path';
import { removeAttributeSync, setAttributeSync } from '@napi-rs/xattr';
import { SOUND_SAVES, UNSOUND_SAVES, partsOf } from '../support/packages.js';

const isFile = ({ stats }) => stats.isFile() && stats.nlink === 1 && stats.mode & 0o200;
const hasBytes = (entry) => isFile(entry) && entry.stats.size > 0 && !entry.path.includes('/sparse/');
const isLink = ({ stats }) => stats.isSymbolicLink();
const isEmptyFolder = ({ stats, at }) => stats.isDirectory() && fs.readdirSync(at).length === 0;
const isOffice = (entry) => isFile(entry) && entry.path.endsWith('.docx');
const named =
  (end) =>
  ({ path }) =>
    path.endsWith(end);

function setTime(at, ms) {
  fs.utimesSync(at, ms / 1000, ms / 1000);
}

/** Writes other bytes under the same time. */
function rewrite({ at, stats }, change) {
  fs.writeFileSync(at, change(fs.readFileSync(at)));
  setTime(at, stats.mtimeMs);
}

const one = (problem, fits, apply) => ({
  fits,
  async apply(entry, number) {
    await apply(entry, number);
    return [`${problem} ${entry.path}${entry.stats.isDirectory() ? '/' : ''}`];
  },
});

const replaced = (fits, make) =>
  one('wrongType', fits, ({ at }) => (fs.rmSync(at, { recursive: true }), make(at)));

const added = (name, make, problem = 'extra') => ({
  fits: ({ stats }) => stats.isDirectory() && stats.mode & 0o200,
  apply: ({ at, path }) => (make(`${at}/${name}`), [`${problem} ${path}/${name}`]),
});

const saved = (problem, saves) =>
  Object.entries(saves).map(([name, save]) => [
    `an Office file with ${name}`,
    one(problem, isOffice, async (entry) => {
      const parts = await partsOf(fs.readFileSync(entry.at));
      rewrite(entry, (bytes) => save(parts, bytes));
    }),
  ]);

export const DAMAGES = {
  'a flipped bit': one('changed', hasBytes, (entry, number) =>
    rewrite(entry, (bytes) => ((bytes[number % bytes.length] ^= 1), bytes)),
  ),
  'a cut': one('short', hasBytes, (entry, number) =>
    rewrite(entry, (bytes) => bytes.subarray(0, number % bytes.length)),
  ),
  'more bytes': one('changed', isFile, (entry) =>
    rewrite(entry, (bytes) => Buffer.concat([bytes, Buffer.alloc(3)])),
  ),
  'fewer and other bytes': one(
    'changed',
    (entry) => hasBytes(entry) && entry.stats.size > 9,
    (entry) => rewrite(entry, (bytes) => bytes.subarray(0, -3).map((byte) => ~byte)),
  ),
  'a lost file or link': one(
    'missing',
    ({ stats }) => !stats.isDirectory(),
    ({ at }) => fs.rmSync(at),
  ),
  'a link for a file': replaced(isFile, (at) => fs.symlinkSync(basename(at), at)),
  'a folder for a file': replaced(isFile, fs.mkdirSync),
  'a pipe for a file': replaced(isFile, (at) => execFileSync('mkfifo', [at])),
  'a file for a link': replaced(isLink, (at) => fs.writeFileSync(at, '')),
  'a file for a folder': replaced(isEmptyFolder, (at) => fs.writeFileSync(at, '')),
  'a link for a folder': replaced(isEmptyFolder, (at) => fs.symlinkSync('.', at)),
  'another letter case': one(
    'renamed',
    (entry) => isFile(entry) && /\.(bin|docx|csv)$/.test(entry.path),
    ({ at }) =>
      fs.renameSync(
        at,
        at.replace(/\w+$/, (end) => end.toUpperCase()),
      ),
  ),
  'another name': {
    fits: isFile,
    apply: ({ at, path }) => (fs.renameSync(at, `${at}~`), [`missing ${path}`, `extra ${path}~`]),
  },
  'another place': {
    fits: isFile,
    apply({ at, path }) {
      fs.mkdirSync(`${dirname(at)}/moved`);
      fs.renameSync(at, `${dirname(at)}/moved/${basename(at)}`);
      return [`missing ${path}`, `extra ${dirname(path)}/moved/${basename(path)}`];
    },
  },
  'a time 2 seconds later': one('wrongTime', isFile, ({ at, stats }) => setTime(at, stats.mtimeMs + 2000)),
  'a time a second earlier': one('wrongTime', isFile, ({ at, stats }) => setTime(at, stats.mtimeMs - 1000)),
  "a folder's time": one('wrongTime', named('folder-times/outer'), ({ at }) => setTime(at, 1e12)),
  'another mode': one(
    'wrongMode',
    (entry) => isFile(entry) && !entry.path.endsWith('acl.txt'),
    ({ at, stats }) => fs.chmodSync(at, stats.mode ^ 0o002),
  ),
  'a lost setuid bit': one('wrongMode', named('setuid.txt'), ({ at }) => fs.chmodSync(at, 0o644)),
  'a lost sticky bit': one('wrongMode', named('modes/sticky'), ({ at }) => fs.chmodSync(at, 0o755)),
  'another target': one('wrongTarget', isLink, ({ at }) => (fs.rmSync(at), fs.symlinkSync('elsewhere', at))),
  'a split link': one('splitLink', named('trio-3.txt'), ({ at, stats }) => {
    fs.copyFileSync(at, `${at}~`);
    fs.renameSync(`${at}~`, at);
    setTime(at, stats.mtimeMs);
  }),
  'filled holes': one(
    'inflated',
    ({ path }) => path.includes('/sparse/'),
    (entry) => rewrite(entry, (bytes) => bytes),
  ),
  'a lost attribute': one('wrongXattr', named('xattrs/folder'), ({ at }) =>
    removeAttributeSync(at, 'user.empty'),
  ),
  'a cut attribute': one('wrongXattr', named('xattrs/file.txt'), ({ at }) =>
    setAttributeSync(at, 'user.binary', Buffer.from([0])),
  ),
  'a lost ACL': one('wrongXattr', named('acl.txt'), ({ at }) =>
    removeAttributeSync(at, 'system.posix_acl_access'),
  ),
  'a lost folder': one('missingFolder', isEmptyFolder, ({ at }) => fs.rmdirSync(at)),
  'an added folder': added('new/', fs.mkdirSync, 'extraFolder'),
  'an added file': added('Thumbs.db', (at) => fs.writeFileSync(at, '')),
  'an added link': added('link', (at) => fs.symlinkSync('/', at)),
  "a name like Ballast's own": added('.ballastrc', (at) => fs.writeFileSync(at, '')),
  "a folder like Ballast's own": added(
    '.ballast-x/secret',
    (at) => (fs.mkdirSync(dirname(at)), fs.writeFileSync(at, '')),
  ),
  'an unfinished file': added('.ballast-a-b-1.part', (at) => fs.writeFileSync(at, '')),
  ...Object.fromEntries([...saved('rewritten', SOUND_SAVES), ...saved('changed', UNSOUND_SAVES)]),
};

/** Everything under a folder, by its path from `root`. */
export function entriesUnder(root, path) {
  const at = `${root}/${path}`;
  const stats = fs.lstatSync(at);
  const below = stats.isDirectory()
    ? fs
        .readdirSync(at)
        .sort()
        .flatMap((name) => entriesUnder(root, `${path}/${name}`))
    : [];
  return [{ path, at, stats }, ...below];
}

/** Does one damage, and leaves the time of the folder around it as it was. */
export async function damage(entries, { fits, apply }, number) {
  const fitting = entries.filter((entry) => fits(entry) && !entry.path.includes('/read-only/'));
  const entry = fitting[number % fitting.length];
  const expected = await apply(entry, number);
  const isAboutTime = expected[0].startsWith('wrongTime');
  for (const { at, stats } of isAboutTime ? [] : entries)
    if (stats.isDirectory() && fs.lstatSync(at, { throwIfNoEntry: false })?.isDirectory())
      setTime(at, stats.mtimeMs);
  return expected.sort();
}
