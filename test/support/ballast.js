// Runs the built `ballast` command as a process of its own.
import { readFileSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { clientOf } from './client.js';
import { ROOT, attempt, launch, until } from './programs.js';

export const COMMAND = join(ROOT, 'dist/cli/main.js');

/** Node reads that file at every start, which takes longer than the start itself. */
export const NO_EXTRA_CERTIFICATES = { NODE_EXTRA_CA_CERTS: undefined };

export function ballast(args, options) {
  const env = { ...NO_EXTRA_CERTIFICATES, ...options?.env };
  return attempt(process.execPath, [COMMAND, ...args], { ...options, env });
}

/** The token of the tests' servers, unless a test sets another, or an empty one so that the server makes its own. */
export const TOKEN = 'test-token';

/** Waits until a launched server listens, and gives it a client: with `token`, or else with the one that it has made. */
export async function listening(server, token) {
  const url = await until(() => {
    if (server.hasEnded) throw new Error(`The server ended: ${server.output}`);
    return /"url":"([^"]+)"/.exec(server.output)?.[1];
  });
  const file = /"tokenFile":"([^"]+)"/.exec(server.output)?.[1];
  const used = token || (file && readFileSync(file, 'utf8').trim());
  return Object.assign(server, clientOf(url.replace('0.0.0.0', '127.0.0.1'), used));
}

export function serve(env = {}, { node = process.execPath, command = COMMAND, flags = [], cwd } = {}) {
  const settings = { ...NO_EXTRA_CERTIFICATES, PORT: '0', BALLAST_TOKEN: TOKEN, ...env };
  return listening(
    launch(node, [...flags, command, 'serve'], { env: settings, cwd }),
    settings.BALLAST_TOKEN,
  );
}

/** A process's memory in MB: `VmHWM` is its peak, and `VmRSS` what it has now. */
export function memoryOf(pid, field = 'VmHWM') {
  return (
    Number(new RegExp(`${field}:\\s*(\\d+)`).exec(readFileSync(`/proc/${pid}/status`, 'utf8'))[1]) / 1024
  );
}

export function descriptorsOf(pid) {
  return readdirSync(`/proc/${pid}/fd`).length;
}
