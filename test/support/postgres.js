// A PostgreSQL server of a test's own, from Debian's package. It listens on a socket in its folder, and on no port.
import { chownSync, existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { removeFolder, temporaryFolder } from './folders.js';
import { attempt, launch, run, until } from './programs.js';

const VERSIONS = '/usr/lib/postgresql';
const NOBODY = 65_534;

function programOf(name) {
  const versions = existsSync(VERSIONS) ? readdirSync(VERSIONS) : [];
  return join(VERSIONS, String(Math.max(0, ...versions)), 'bin', name);
}

export async function startPostgres() {
  const folder = temporaryFolder();
  // It refuses to run as root.
  const user = process.getuid() === 0 ? { uid: NOBODY, gid: NOBODY } : {};
  if (user.uid) chownSync(folder, NOBODY, NOBODY);
  const [options, data] = [{ ...user, cwd: folder }, join(folder, 'data')];
  await run(programOf('initdb'), ['--no-sync', '--no-locale', '-E', 'UTF8', '-U', 'test', data], options);
  const server = launch(programOf('postgres'), ['-D', data, '-k', folder, '-h', '', '-F'], options);
  const env = { PGHOST: folder, PGUSER: 'test', PGDATABASE: 'postgres', PGCLIENTENCODING: 'UTF8' };
  /** Runs a script, which goes on after an error. */
  const psql = (input) => attempt(programOf('psql'), ['-XqAt'], { input, env });
  await until(async () => {
    if (server.hasEnded) throw new Error(`PostgreSQL ended: ${server.output}`);
    return (await psql('')).code === 0;
  });
  return { psql, stop: () => server.stop('SIGINT').then(() => removeFolder(folder)) };
}
