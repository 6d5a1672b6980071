// The chart's streaming replicas, under load from a pod of the same cluster.
import { readFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { eventually, namespace, pod } from './namespace.js';

/** Starts the load, and gives a function that reads its tally. */
async function startLoad(kubectl, bytes, clients) {
  const script = readFileSync('test/cluster/load.js', 'utf8');
  await kubectl.apply(
    pod('load', ['node', '--input-type=module', '--eval', script, String(bytes), String(clients)]),
  );
  const tally = async () => JSON.parse((await kubectl.attempt(['logs', 'load', '--tail=1'])).stdout || '{}');
  await eventually(async () => (await tally()).bytes > 0);
  return tally;
}

test('a rolling restart of two replicas under load fails no request', async () => {
  const { install, untilRolledOut, kubectl, podsOf } = await namespace();
  await install({ server: { jobs: false, replicas: 2 } });
  await untilRolledOut();
  const names = async () => (await podsOf('server')).map(({ metadata }) => metadata.name);
  const old = await names();
  const tally = await startLoad(kubectl, 2 ** 20, 4);
  await kubectl('rollout', 'restart', 'deployment/ballast');
  await untilRolledOut();
  await eventually(async () => !(await names()).some((name) => old.includes(name)));
  const { whole } = await tally();
  const last = await eventually(async () => {
    const now = await tally();
    return (now.whole > whole + 20 || now.failures.length > 0) && now;
  });
  expect(last.failures).toEqual([]);
  console.log(`${last.whole} downloads of 1 MB came whole.`);
});

test('under a CPU limit and 32 endless downloads, no probe fails in 90 seconds', async () => {
  const { install, untilRolledOut, kubectl, podsOf } = await namespace();
  await install({ server: { jobs: false }, resources: { limits: { cpu: '500m' } } });
  await untilRolledOut();
  const tally = await startLoad(kubectl, 2 ** 40, 32);
  const first = await tally();
  await sleep(90_000);
  const last = await tally();
  expect(last.bytes).toBeGreaterThan(first.bytes);
  expect(last.failures).toEqual([]);
  const events = (await kubectl.get('events', '--field-selector=reason=Unhealthy')).items.map(
    ({ message }) => message,
  );
  expect(events.filter((message) => !message.startsWith('Startup probe'))).toEqual([]);
  expect((await podsOf('server'))[0].status.containerStatuses).toMatchObject([
    { ready: true, restartCount: 0 },
  ]);
});
