// The chart's drill, as its pod would run it.
import { readdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { COMMAND } from '../support/ballast.js';
import { MODES } from '../support/chart-modes.js';
import { containerOf, podOf, render } from '../support/chart.js';
import { MB } from '../support/content.js';
import { tmpfs } from '../support/filesystems.js';
import { mounted, scratch } from '../support/fixtures.js';
import { launch, until } from '../support/programs.js';
import { df } from '../support/volume.js';

const withDrill = (fields) => ({ ...MODES.drill, drill: { ...MODES.drill.drill, ...fields } });

/** A claim of 50 MB on which an app keeps 5. `start` runs the drill's pod. */
async function drillOn(job, fields) {
  const [root, bin] = [await mounted(tmpfs(50)), scratch()];
  symlinkSync(COMMAND, join(bin, 'ballast'));
  const { command, args, env } = containerOf(await render(withDrill({ job, ...fields })), 'Job', { root });
  writeFileSync(join(env.VOLUME, 'theirs'), Buffer.alloc(5 * MB));
  const start = () => {
    const options = { env: { ...env, PATH: `${bin}:${process.env.PATH}` }, detached: true };
    const pod = launch(command[0], [...command.slice(1), ...args], options);
    const kill = () => (pod.hasEnded || process.kill(-pod.pid, 'SIGKILL')) && pod.exit;
    onTestFinished(kill);
    return Object.assign(pod, { kill });
  };
  return {
    start,
    volume: env.VOLUME,
    percent: async () => (await df(root)).percent,
    left: () => readdirSync(env.VOLUME),
  };
}

test('the drill holds its target, and then leaves nothing', async () => {
  const { start, percent, left } = await drillOn({ fill: { usedPercent: 90 }, ttl: '3s' });
  const pod = start();
  await until(() => pod.output.includes('Holding for 3'));
  expect(await percent()).toBe(90);
  expect([await pod.exit, left()]).toEqual([0, ['theirs']]);
});

test.each([
  ['fills', '1MB/s', 12],
  ['holds', '1GB/s', 90],
])('a drill that is stopped while it %s gives the room back', async (_, rate, reached) => {
  const { start, percent, left } = await drillOn({ fill: { usedPercent: 90 }, rate, ttl: '1h' });
  const pod = start();
  await until(async () => (await percent()) >= reached);
  expect([await pod.stop(), left()]).toEqual([143, ['theirs']]);
});

test('a pod that replaces a killed one gives back what that one took', async () => {
  const { start, left } = await drillOn({ fill: { usedPercent: 90 }, ttl: 2 });
  const killed = start();
  await until(() => killed.output.includes('Holding'));
  await killed.kill();
  expect(left()).toHaveLength(3);
  expect([await start().exit, left()]).toEqual([0, ['theirs']]);
});

test.each([
  ['in the reserve', 99, 3],
  ['met already', 5, 0],
])('a drill whose target is %s leaves nothing', async (_, usedPercent, exitCode) => {
  const { start, left } = await drillOn({ fill: { usedPercent }, ttl: 0 });
  expect([await start().exit, left()]).toEqual([exitCode, ['theirs']]);
});

test("the drill runs as the app's user on the app's node, with no fsGroup", async () => {
  const pod = podOf((await render(withDrill({ group: 70 })))[0]);
  expect(pod.securityContext).toEqual({
    runAsNonRoot: true,
    runAsUser: 999,
    runAsGroup: 70,
    seccompProfile: { type: 'RuntimeDefault' },
  });
  expect(pod.affinity.podAffinity.requiredDuringSchedulingIgnoredDuringExecution).toEqual([
    { labelSelector: { matchLabels: { app: 'db' } }, topologyKey: 'kubernetes.io/hostname' },
  ]);
});

test('a drill stays within its quota, and one that cannot remove a file is not tried again', async () => {
  const limited = await drillOn({ fill: { usedPercent: 90 }, ttl: 0 }, { quota: '20MB' });
  expect([await limited.start().exit, limited.left()]).toEqual([3, ['theirs']]);

  const { start, volume } = await drillOn({ directory: 'a', fill: { bytes: '1MB' }, ttl: '1h' });
  const pod = start();
  await until(() => pod.output.includes('Holding'));
  writeFileSync(join(volume, 'a/file-1.bin'), 'theirs now');
  expect(await pod.stop()).toBe(5);
});
