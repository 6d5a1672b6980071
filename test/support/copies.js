// Folders of files, as other programs see them.
import { hash } from 'node:crypto';
import { lstatSync, readFileSync, readdirSync, utimesSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { run } from './programs.js';

/** Every file's digest and time in seconds, and every folder, by its path. */
export function stateOf(folder) {
  const describe = (path) => {
    const stats = lstatSync(join(folder, path));
    if (stats.isDirectory()) return 'folder';
    return `${hash('md5', readFileSync(join(folder, path)))} ${Math.floor(stats.mtimeMs / 1000)}`;
  };
  return Object.fromEntries(readdirSync(folder, { recursive: true }).map((path) => [path, describe(path)]));
}

/** Inverts one byte, and keeps the file's size and time, as a failing disk would. */
export function flipByte(path, offset) {
  const seconds = (Number(lstatSync(path, { bigint: true }).mtimeNs / 1000n) + 0.5) / 1e6;
  const bytes = readFileSync(path);
  bytes[offset] ^= 0xff;
  writeFileSync(path, bytes);
  utimesSync(path, seconds, seconds);
}

export function parseLines(text) {
  return String(text)
    .split('\n')
    .filter(Boolean)
    .map((line) => JSON.parse(line));
}

/** Findings as "problem path", sorted. */
export function problemsIn(findings) {
  return findings.map(({ problem, path }) => `${problem} ${path}`).sort();
}

/** All that find, md5sum and getfattr say of each entry under a folder, by its path. */
export async function readingOf(folder) {
  const options = { cwd: folder, env: { LC_ALL: 'C.UTF-8' } };
  const rows = await run(
    'find',
    ['.', '-mindepth', 1, '-printf', '%P\\t%y\\t%m\\t%U:%G\\t%Ts\\t%n\\t%s\\t%b\\t%l\\n'],
    options,
  );
  const dumps = await run(
    'getfattr',
    ['-RPhd', '-m', '^(user\\.[tbe]|system\\.posix)', '-e', 'hex', '.'],
    options,
  );
  const xattrs = new Map(
    dumps
      .split('\n\n')
      .map((dump) => [dump.split('\n')[0].slice('# file: '.length), dump.split('\n').slice(1).join()]),
  );
  const entries = rows
    .split('\n')
    .filter(Boolean)
    .map((row) => {
      const [path, type, mode, owner, time, links, bytes, blocks, target] = row.split('\t');
      // A plan states the time of only these folders, and of no link.
      const hasTime = type === 'f' || /folder-times\/./.test(path);
      const ofFile = type === 'f' && {
        digest: hash('md5', readFileSync(join(folder, path))),
        links,
        isSparse: 1024 * blocks < bytes,
      };
      return [
        path,
        { type, mode, owner, time: hasTime && time, target, xattrs: xattrs.get(path), ...ofFile },
      ];
    });
  return Object.fromEntries(entries);
}
