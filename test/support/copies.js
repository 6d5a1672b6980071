// Folders of files, as other programs see them.
import { hash } from 'node:crypto';
import { lstatSync, readFileSync, readdirSync, utimesSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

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
