// A filesystem that hangs delays only what needs it. The bounds here are the promised ones, with room for a busy machine.
import { join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { MB } from '../support/content.js';
import { bindfs, ext4, tmpfs } from '../support/filesystems.js';
import { mounted, server, serverOn } from '../support/fixtures.js';
import { filesIn } from '../support/folders.js';
import { attempt, run, until } from '../support/programs.js';

/** Each stops a filesystem, and gives the function that lets it go on. */
const HANGS = {
  'a frozen ext4': [
    () => ext4(200),
    ({ path }) =>
      run('fsfreeze', ['--freeze', path]).then(() => () => attempt('fsfreeze', ['--unfreeze', path])),
  ],
  'a stopped FUSE program': [
    () => bindfs(200),
    ({ pid }) => (process.kill(pid, 'SIGSTOP'), () => process.kill(pid, 'SIGCONT')),
  ],
};

async function expectServing(api) {
  for (const path of [
    '/healthz',
    '/v1/content/5MB',
    '/static/web/page.css',
    '/static/units/format.js',
    '/v1/jobs',
  ])
    expect([path, (await api.call(path)).status]).toEqual([path, 200]);
}

describe.each(Object.entries(HANGS))('with %s', (_, [mounting, hang]) => {
  async function hung(filesystem) {
    const resume = await hang(filesystem);
    onTestFinished(async () => void (await resume()));
    return resume;
  }

  test('as one of two volumes, the other volume and downloads go on, and it comes back by itself', async () => {
    const other = await mounted(tmpfs(100));
    const { api, root, filesystem } = await serverOn(mounting(), (root) => ({
      BALLAST_VOLUMES: `v=${root},other=${other}`,
    }));
    const finished = await api.finish({ volume: 'v', files: [{ size: 1 }] });
    const stuck = [];
    for (let i = 0; i < 18; i++)
      stuck.push(await api.start({ volume: 'v', files: [{ size: '20KB', count: 40 }], rate: '200KB' }));
    const resume = await hung(filesystem);

    // The very first look after the freeze must end, and show it.
    const { volumes } = (await api.call('/v1/volumes')).json;
    expect(volumes.map(({ error }) => error)).toEqual([
      expect.stringMatching(/not answered for 2 seconds/),
      undefined,
    ]);
    expect([
      await api.metric('ballast_volume_up{volume="v"'),
      await api.metric('ballast_volume_up{volume="other"'),
    ]).toEqual([0, 1]);
    await expectServing(api);
    const job = await api.finish({ volume: 'other', files: [{ size: '5KB', count: 200 }, { size: '70MB' }] });
    expect([job.state, (await api.remove(job.id)).status]).toEqual(['succeeded', 204]);
    const refused = [await api.post({ volume: 'v', files: [{ size: 1 }] }), await api.remove(finished.id)];
    expect(refused.map(({ json }) => json.code)).toEqual(['volume_unavailable', 'volume_unavailable']);
    await until(async () => /not answered/.test((await api.job(stuck[0].id)).waitingFor));

    await resume();
    for (const { id } of stuck)
      expect(await api.ended(id)).toMatchObject({ state: 'succeeded', filesWritten: 40 });
    expect([await api.metric('ballast_volume_up'), filesIn(root).length]).toEqual([2, 721]);
  });

  test('as the state folder, downloads and running jobs go on, new jobs are refused, and nothing is lost', async () => {
    const filesystem = await mounting();
    onTestFinished(filesystem.unmount);
    const { api, root, env, restart } = await serverOn(tmpfs(100), {
      BALLAST_STATE_DIR: join(filesystem.path, 'state'),
    });
    const { id } = await api.start({ files: [{ size: '4MB' }], rate: '2MB' });
    await until(async () => (await api.job(id)).bytesWritten > MB / 4);
    const resume = await hung(filesystem);

    const answers = await Promise.all([1, 2, 3, 4, 5, 6].map(() => api.post({ files: [{ size: 1 }] })));
    expect(answers.map(({ json }) => json.code)).toEqual(Array(6).fill('state_unavailable'));
    expect([await api.metric('ballast_state_up'), (await api.ended(id)).state]).toEqual([0, 'succeeded']);
    await expectServing(api);
    const late = await server(env);
    expect([(await late.call('/v1/content/1')).status, (await late.call('/v1/jobs')).json.code]).toEqual([
      200,
      'state_unavailable',
    ]);

    await resume();
    await late.stop('SIGKILL');
    await until(async () => (await api.metric('ballast_state_up')) === 1);
    await until(async () =>
      (await run('cat', [join(env.BALLAST_STATE_DIR, `job-${id}.json`)])).includes('succeeded'),
    );
    const { jobs } = (await (await restart('SIGTERM')).call('/v1/jobs')).json;
    expect([jobs.map(({ state }) => state), filesIn(root).length]).toEqual([['succeeded'], 1]);
  });
});

test('the timeout is a setting', async () => {
  const { api, filesystem } = await serverOn(bindfs(10), { BALLAST_VOLUME_TIMEOUT: '300ms' });
  process.kill(filesystem.pid, 'SIGSTOP');
  const { error } = await api.volume().finally(() => process.kill(filesystem.pid, 'SIGCONT'));
  expect(error).toContain('not answered for 0.3 seconds');
});
