// Runs other people's programs, for the system tests and the benchmark.
import { execFile, spawn } from 'node:child_process';
import { randomInt } from 'node:crypto';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { createServer } from 'node:net';
import { delimiter, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';

export const ROOT = fileURLToPath(new URL('../..', import.meta.url));

const FOLDERS = [...process.env.PATH.split(delimiter), join(ROOT, '.tools/bin'), '/usr/sbin', '/sbin'];

/** The path of a program. One that is missing is a failure, never a reason to skip. */
export function find(name) {
  const path = name.includes('/') ? name : FOLDERS.map((folder) => join(folder, name)).find(existsSync);
  if (path && existsSync(path)) return path;
  throw new Error(`This needs the program ${name}. On Debian, .ci/tools installs it.`);
}

/** The environment without anything that would set Ballast up, or send loopback traffic to a proxy. */
export function cleanEnv(extra = {}) {
  const kept = Object.entries(process.env).filter(([name]) => !/^(BALLAST_|HOST$|PORT$)/i.test(name));
  return { ...Object.fromEntries(kept), no_proxy: '127.0.0.1,localhost,::1', ...extra };
}

/** Runs a program to its end, whatever its exit code. */
export function attempt(name, args = [], { input, env, ...options } = {}) {
  return new Promise((resolve) => {
    const child = execFile(
      find(name),
      args.map(String),
      { maxBuffer: 2 ** 30, env: cleanEnv(env), ...options },
      (error, stdout, stderr) =>
        resolve({ code: error ? (error.code ?? error.signal) : 0, stdout, stderr: String(stderr) }),
    );
    child.stdin.on('error', () => {}).end(input);
  });
}

/** Runs a program that must succeed, and gives its output. */
export async function run(name, args = [], options = {}) {
  const { code, stdout, stderr } = await attempt(name, args, options);
  if (code !== 0)
    throw new Error(
      `${name} ${args.join(' ')} ended with ${code}:\n${String(stdout).slice(-3000)}${stderr.slice(-3000)}`,
    );
  return stdout;
}

/** Polls until `check` gives something truthy, and gives that. */
export async function until(check, timeoutMs = 30_000, everyMs = 10) {
  for (const endMs = Date.now() + timeoutMs; ; await sleep(everyMs)) {
    const result = await check();
    if (result) return result;
    if (Date.now() > endMs) throw new Error(`Gave up waiting for ${check}`);
  }
}

/** A port below those that the kernel hands out, so that no other test's connection takes it before it is used. */
export async function freePort() {
  for (;;) {
    const port = randomInt(20_000, 30_000);
    const server = createServer().listen(port, '127.0.0.1');
    const isFree = await once(server, 'listening').then(
      () => true,
      () => false,
    );
    await new Promise((resolve) => server.close(resolve));
    if (isFree) return port;
  }
}

/** Starts a program and collects its output. `stop` signals it, and gives its exit code or the signal that ended it. */
export function launch(name, args, { env, ...options } = {}) {
  const child = spawn(find(name), args.map(String), {
    env: cleanEnv(env),
    stdio: ['ignore', 'pipe', 'pipe'],
    ...options,
  });
  const handle = {
    pid: child.pid,
    output: '',
    hasEnded: false,
    exit: new Promise((resolve) =>
      child.once('close', (code, signal) => resolve(((handle.hasEnded = true), code ?? signal))),
    ),
    stop: (signal = 'SIGTERM') => (child.kill(signal), handle.exit),
  };
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (chunk) => (handle.output += chunk));
  return handle;
}

/** Starts a server on a loopback port, and waits until it answers. */
export async function launchOn(port, name, args, options) {
  const handle = launch(name, args, options);
  const url = `http://127.0.0.1:${port}`;
  await until(() => {
    if (handle.hasEnded) throw new Error(`${name} ended: ${handle.output}`);
    return fetch(url).then(
      (response) => response.arrayBuffer(),
      () => undefined,
    );
  });
  return Object.assign(handle, { url });
}
