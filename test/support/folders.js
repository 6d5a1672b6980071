import { hash } from 'node:crypto';
import { mkdirSync, mkdtempSync, readFileSync, readdirSync, realpathSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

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

/** A running job may remove a subfolder between the listing of its parent and its own. */
function entriesOf(root, folder) {
  try {
    return readdirSync(join(root, folder), { withFileTypes: true });
  } catch (error) {
    if (error.code === 'ENOENT' && folder !== '.') return [];
    throw error;
  }
}

function* walk(root, folder) {
  for (const entry of entriesOf(root, folder)) {
    if (entry.isDirectory()) yield* walk(root, join(folder, entry.name));
    else if (entry.isFile()) yield join(folder, entry.name);
  }
}

/** The paths of all files under a folder, sorted. */
export function filesIn(folder) {
  return [...walk(folder, '.')].sort();
}

/** Each file's SHA-256, by its path. */
export function digestsIn(folder) {
  return Object.fromEntries(
    filesIn(folder).map((path) => [path, hash('sha256', readFileSync(join(folder, path)))]),
  );
}
