// Entries with more than bytes, which copies often lose. Records and job files name these lists, so they may never change.
import { KB, MB } from '../../units/size.js';
import type { Attributes, Entry, EntryList } from './entry.js';

const SPARSE_BYTES = 8 * MB;
const DATA_BYTES = 64 * KB;
/** Neither distributions nor systemd hand out these ids, and a user namespace of 65,536 still has them. */
const [FIRST_ID, SECOND_ID, THIRD_ID] = [60_901, 60_902, 60_903];

function file(path: string, attributes?: Attributes): Entry {
  return { path, bytes: KB, ...attributes };
}

function linked(...names: string[]): Entry[] {
  return names.map((path) => file(path, { names }));
}

function sparse(name: string, ...starts: number[]): Entry {
  return {
    path: `sparse/${name}.txt`,
    bytes: SPARSE_BYTES,
    data: starts.map((start) => [start, start + DATA_BYTES]),
  };
}

function dated(path: string, date: string): Entry {
  return { path, modified: Date.parse(date) / 1000 };
}

/** A POSIX ACL as Linux stores it: the version, and then the tag, the permissions and the id of each entry. */
function acl(...entries: [tag: number, permissions: number, id?: number][]): Buffer {
  const value = Buffer.alloc(4 + 8 * entries.length);
  value.writeUInt32LE(2);
  for (const [i, [tag, permissions, id = 0xffff_ffff]] of entries.entries()) {
    value.writeUInt16LE(tag, 4 + 8 * i);
    value.writeUInt16LE(permissions, 6 + 8 * i);
    value.writeUInt32LE(id, 8 + 8 * i);
  }
  return value;
}

const USER_XATTRS = {
  'user.text': Buffer.from('Grüße from Ballast'),
  'user.binary': Buffer.from([0x00, 0xff, 0x0a, 0x80, 0x00]),
  'user.empty': Buffer.alloc(0),
};
/** user::rw-, user:60901:r--, group::r--, mask::r--, other::--- */
const ACL = acl([0x01, 6], [0x02, 4, FIRST_ID], [0x04, 4], [0x10, 4], [0x20, 0]);

export const SPECIAL_FILES: EntryList = {
  field: 'specialFiles',
  folder: 'special',
  optIn: ['owners'],
  isSpecial: true,
  traits: {
    symlinks: [
      file('symlinks/linked-file.txt'),
      file('symlinks/linked-folder/inside.txt'),
      { path: 'symlinks/to-file', target: 'linked-file.txt' },
      { path: 'symlinks/to-folder', target: 'linked-folder' },
      { path: 'symlinks/dangling', target: 'no-such-file' },
      { path: 'symlinks/loop-a', target: 'loop-b' },
      { path: 'symlinks/loop-b', target: 'loop-a' },
      { path: 'symlinks/absolute', target: '/nonexistent/ballast/absolute' },
    ],
    hardLinks: [
      ...linked('hard-links/pair-1.txt', 'hard-links/pair-2.txt'),
      ...linked('hard-links/trio-1.txt', 'hard-links/a/trio-2.txt', 'hard-links/b/trio-3.txt'),
    ],
    sparse: [
      sparse('hole-first', SPARSE_BYTES - DATA_BYTES),
      sparse('hole-in-the-middle', 0, SPARSE_BYTES - DATA_BYTES),
      sparse('hole-last', 0),
      sparse('all-hole'),
    ],
    modes: [
      file('modes/read-only.txt', { mode: 0o444 }),
      file('modes/private.txt', { mode: 0o600 }),
      file('modes/executable.txt', { mode: 0o755 }),
      file('modes/setuid.txt', { mode: 0o4644 }),
      file('modes/read-only/inside.txt'),
      { path: 'modes/read-only/', mode: 0o555 },
      { path: 'modes/setgid/', mode: 0o2755 },
      { path: 'modes/sticky/', mode: 0o1755 },
    ],
    xattrs: [
      file('xattrs/file.txt', { xattrs: USER_XATTRS }),
      file('xattrs/acl.txt', { xattrs: { 'system.posix_acl_access': ACL }, mode: 0o640 }),
      { path: 'xattrs/folder/', xattrs: USER_XATTRS },
    ],
    folderTimes: [
      file('folder-times/outer/inner/inside.txt'),
      dated('folder-times/outer/inner/', '2011-12-13T14:15:16Z'),
      dated('folder-times/outer/', '2001-02-03T04:05:06Z'),
      dated('folder-times/empty/', '2021-06-07T08:09:10Z'),
    ],
    owners: [
      file('owners/first.txt', { owner: { uid: FIRST_ID, gid: FIRST_ID }, mode: 0o644 }),
      file('owners/second.txt', { owner: { uid: SECOND_ID, gid: THIRD_ID }, mode: 0o644 }),
      file('owners/folder/third.txt', { owner: { uid: THIRD_ID, gid: FIRST_ID }, mode: 0o644 }),
      { path: 'owners/folder/', owner: { uid: THIRD_ID, gid: SECOND_ID }, mode: 0o755 },
    ],
  },
};
