import { hash } from 'node:crypto';
import { mkdirSync, mkdtempSync, readFileSync, readdirSync, realpathSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, relative } from 'node:path';

export function temporaryFolder() {
  return realpathSync(mkdtempSync(join(tmpdir(), 'ballast-test-')));
}

export function removeFolder(path) {
  rmSync(path, { recursive: true, force: true });
}

export function subfolder(...path) {
  mkdirSync(join(...path), { recursive: true });
  return join(...path);
}

/** The paths of all files under a folder, sorted. */
export function filesIn(folder) {
  const files = readdirSync(folder, { recursive: true, withFileTypes: true }).filter((entry) =>
    entry.isFile(),
  );
  return files.map((entry) => relative(folder, join(entry.parentPath, entry.name))).sort();
}

/** Each file's SHA-256, by its path. */
export function digestsIn(folder) {
  return Object.fromEntries(
    filesIn(folder).map((path) => [path, hash('sha256', readFileSync(join(folder, path)))]),
  );
}
