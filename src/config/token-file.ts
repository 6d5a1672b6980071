// The token that a server makes for itself. It lies in the state folder, where only the server's user can read it.
import { randomBytes } from 'node:crypto';
import type { Stats } from 'node:fs';
import { link, lstat, mkdir, open, readFile, rm } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { errnoOf } from '../errors.js';

export const TOKEN_FILE = 'token';

export function tokenFileIn(stateFolder: string): string {
  return join(stateFolder, TOKEN_FILE);
}

/** It gives nothing if the file cannot be read, or holds no token. */
export async function readTokenFile(path: string): Promise<string | undefined> {
  const text = await readFile(path, 'utf8').catch(() => '');
  return /^[!-~]{1,4096}(?=\s*$)/.exec(text)?.[0];
}

/** Windows has no modes. */
function isPrivate({ mode }: Stats): boolean {
  return process.platform === 'win32' || (mode & 0o077) === 0;
}

/** Writes a new token beside the file and links it there, so that two servers which start together get the same one. */
async function createToken(path: string): Promise<string> {
  const token = randomBytes(24).toString('base64url');
  const draft = `${path}.${randomBytes(4).toString('hex')}.new`;
  await mkdir(dirname(path), { recursive: true });
  const file = await open(draft, 'wx', 0o600);
  try {
    if (!isPrivate(await file.stat())) throw new Error('its filesystem lets other users read every file');
    await file.writeFile(`${token}\n`);
    await file.sync();
    await link(draft, path);
    return token;
  } finally {
    await file.close().finally(() => rm(draft, { force: true }));
  }
}

/** The token in a file, which is made if need be. One that another user may have read or written is replaced. */
export async function keepToken(path: string): Promise<string> {
  const stats = await lstat(path).catch(() => undefined);
  const isOwn = stats?.isFile() && isPrivate(stats) && stats.uid === (process.getuid?.() ?? stats.uid);
  const kept = isOwn ? await readTokenFile(path) : undefined;
  if (kept) return kept;
  if (stats) await rm(path, { force: true });
  return createToken(path).catch((error: unknown) => {
    if (errnoOf(error) !== 'EEXIST' || stats || (error as NodeJS.ErrnoException).syscall !== 'link')
      throw error;
    return keepToken(path);
  });
}
