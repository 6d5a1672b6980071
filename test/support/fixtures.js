// What a test needs for as long as it runs. Each is cleaned up when the test ends.
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, afterEach, onTestFinished } from 'vitest';
import { readConfig } from '../../src/config/config.js';
import { createLog } from '../../src/telemetry/log.js';
import { serve } from './ballast.js';
import { clientOf } from './client.js';
import { engine, parametersOf } from './content.js';
import { removeFolder, subfolder, temporaryFolder } from './folders.js';
import { save } from './readers.js';

export function scratch() {
  const folder = temporaryFolder();
  onTestFinished(() => removeFolder(folder));
  return folder;
}

/** Settings for a volume and a state folder in `folder`. */
export function placesIn(folder) {
  const root = subfolder(folder, 'volume');
  const state = join(folder, 'state');
  return {
    root,
    state,
    env: { BALLAST_VOLUMES: `default=${root}`, BALLAST_STATE_DIR: state, BALLAST_RESERVE: '0' },
  };
}

/** The service in this process, on a real socket, with its responses checked against openapi.yaml. */
export async function openService(env = {}) {
  // Loading the whole server takes a second, and most system tests run it as a process instead.
  const { startService } = await import('../../src/server/start.js');
  const folder = temporaryFolder();
  const places = placesIn(folder);
  const config = readConfig({ PORT: '0', BALLAST_DRAIN_TIMEOUT: '0', ...places.env, ...env });
  const service = await startService({ ...config, validateResponses: true }, createLog('error'));
  const client = clientOf(service.url.replace('0.0.0.0', '127.0.0.1'), env.BALLAST_TOKEN ?? service.ownToken);
  return { ...places, ...client, stop: () => service.stop().finally(() => removeFolder(folder)) };
}

export async function service(env) {
  const opened = await openService(env);
  onTestFinished(opened.stop);
  return opened;
}

/** One service for a whole file, since a volume's threads take longer to start than most tests run. Each test finds it empty. */
export async function sharedService() {
  const api = await openService();
  afterEach(async () => {
    await api.removeAll();
    for (const name of readdirSync(api.root)) removeFolder(join(api.root, name));
  });
  afterAll(api.stop);
  return api;
}

/** The built server as a process of its own. */
export async function server(env, options) {
  const started = await serve(env, { cwd: scratch(), ...options });
  onTestFinished(async () => void (await started.stop('SIGKILL')));
  return started;
}

export async function mounted(mounting) {
  const { path, unmount } = await mounting;
  onTestFinished(unmount);
  return path;
}

/** A server whose volume `v` is a filesystem of its own, with no reserve. `restart` stops it and gives the next one. */
export async function serverOn(mounting, extraEnv = {}) {
  const filesystem = await mounting;
  onTestFinished(filesystem.unmount);
  const root = filesystem.path;
  const extra = extraEnv instanceof Function ? extraEnv(root) : extraEnv;
  const env = { BALLAST_VOLUMES: `v=${root}`, BALLAST_RESERVE: '0', BALLAST_STATE_DIR: scratch(), ...extra };
  let api = await server(env);
  const restart = async (signal, meanwhile) => {
    await api.stop(signal);
    return (api = await server({ ...env, ...(await meanwhile?.()) }));
  };
  return { filesystem, root, env, api, restart };
}

/** Writes content to a file named after its extension, and gives the path. */
export function saved(name, query, folder = scratch()) {
  return save(engine.open(name, parametersOf(query)), join(folder, name.replace(/^.*?\./, 'a.')));
}
