// The chart's server with jobs.
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { RELEASED_CHARTS } from '../support/chart.js';
import { clientOf } from '../support/client.js';
import { MB } from '../support/content.js';
import { CHART, IMAGE_VALUES, eventually, namespace } from './namespace.js';

const succeeded = { state: 'succeeded', error: null };
/** A new image would replace the pod. With one image for all charts, this does. */
const NEW_POD = { podAnnotations: { release: 'next' } };

/** Starts a job, has `replacePod` interrupt it, and checks that the next pod finishes it. */
async function expectJobToOutlive({ connect, kubectl }, replacePod) {
  const before = await connect();
  const { id } = await before.start({ files: [{ size: '1MB', count: 10 }], rate: '400KB' });
  await eventually(async () => (await before.job(id)).bytesWritten > 0);
  await replacePod();
  const after = await connect();
  expect(after.token).toBe(before.token);
  expect(await after.ended(id)).toMatchObject({ ...succeeded, filesWritten: 10, filesSkipped: 0 });
  expect(await kubectl('logs', 'deployment/ballast')).toMatch(new RegExp(`${id}.*job resumed`));
  expect(await after.verify(id)).toMatchObject(succeeded);
}

test("the README's install and test pass as written, and a job outlives an upgrade and a deleted pod", async () => {
  const space = await namespace();
  const commands = /```bash\n(.*?)\n```/s.exec(readFileSync('helm/ballast/README.md', 'utf8'))[1].split('\n');
  let output;
  for (const line of commands)
    output = await space.helm(
      line
        .replace(/image.repository=\S+/, IMAGE_VALUES)
        .split(' ')
        .slice(1),
    );
  expect(output).toMatch(/Phase: +Succeeded/);
  const api = await space.connect();
  expect((await clientOf(api.url).call('/v1/jobs')).status).toBe(401);
  // The chart's limit is 1 GiB. With none, the budget would be larger than that.
  const budgetMB = (await api.metric('ballast_memory_budget_bytes')) / MB;
  expect([budgetMB > 500, budgetMB < 900]).toEqual([true, true]);
  await expectJobToOutlive(space, () => space.helm(['upgrade', 'ballast', CHART, '--reuse-values'], NEW_POD));
  await expectJobToOutlive(space, () =>
    space.kubectl('delete', 'pods', '--selector=app.kubernetes.io/component=server'),
  );
});

test.each(RELEASED_CHARTS)(
  'a job and its claim outlive an upgrade from %s, and the claim an uninstall',
  async (released) => {
    const space = await namespace();
    await space.install({}, released);
    await expectJobToOutlive(space, () =>
      space.helm(['upgrade', 'ballast', CHART, '--reuse-values'], NEW_POD),
    );
    await space.helm(['uninstall', 'ballast']);
    const { metadata, status } = await space.kubectl.get('pvc', 'ballast-default');
    expect([metadata.deletionTimestamp, status.phase]).toEqual([undefined, 'Bound']);
  },
);

test('a schedule runs its job on time, and a refused one takes one pod', async () => {
  const { install, connect, kubectl, outcomeOf } = await namespace();
  const schedule = (size) => ({
    schedule: '* * * * *',
    suspend: true,
    job: { files: [{ size }], ttl: '1h' },
  });
  await install({ schedules: { fits: schedule('1MB'), refused: schedule('11GB') } });
  const api = await connect();
  const suspend = (name, suspend) =>
    kubectl('patch', 'cronjob', `ballast-${name}`, '--patch', JSON.stringify({ spec: { suspend } }));
  const outcomes = {};
  for (const name of ['fits', 'refused']) {
    await suspend(name, false);
    const job = await eventually(
      async () => (await kubectl.get('cronjob', `ballast-${name}`)).status.active?.[0].name,
    );
    await suspend(name, true);
    outcomes[name] = [
      await outcomeOf(job),
      (await kubectl.get('pods', `--selector=job-name=${job}`)).items.length,
    ];
  }
  expect(outcomes).toEqual({ fits: ['Complete', 1], refused: ['Failed', 1] });
  expect((await api.call('/v1/jobs')).json.jobs).toMatchObject([{ ...succeeded, bytesWritten: 2 ** 20 }]);
});
