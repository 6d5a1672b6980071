// One job of the soak, from its start to its removal.
import assert from 'node:assert/strict';
import { existsSync, readFileSync, readdirSync, readlinkSync, statSync } from 'node:fs';
import { join, relative } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { createContent } from '../../dist/index.js';
import { KINDS, LEAST_BYTES, expectBytes } from './transfers.js';

const CHANGES = {
  add: 15,
  modify: 10,
  append: 25,
  rename: 10,
  touch: 10,
  delete: 15,
  shrink: 10,
  recase: 10,
};
const TRAITS = ['symlinks', 'hardLinks', 'sparse', 'modes', 'xattrs', 'folderTimes', 'owners'];

function drawSpec(draw) {
  const content = { kind: KINDS[draw(KINDS.length)] };
  return {
    directory: `job-${draw(1e12)}`,
    files: [{ size: { min: LEAST_BYTES, max: 3e5 }, count: 1 + draw(60), content }, { size: 2 + draw(2e7) }],
    tree: { depth: 2, fanout: 2 },
    ...(draw(3) === 0 && { fileTimes: { from: '900d' } }),
    ...(draw(3) === 0 && { rate: '20MB' }),
    ...(draw(2) === 0 && {
      changes: { ...CHANGES, ...(!['zeros', 'pattern'].includes(content.kind) && { stealth: 10 }) },
    }),
    ...(draw(3) === 0 && { specialFiles: TRAITS }),
  };
}

/** Reads the folder itself, so that the server's own verify is not the only judge. */
function checkFiles(volumePath, folder, rows, count) {
  const found = readdirSync(folder, { recursive: true, withFileTypes: true })
    .filter((entry) => !entry.isDirectory())
    .map((entry) => relative(volumePath, join(entry.parentPath, entry.name)));
  assert.equal(rows.length, count, `the manifest of ${folder} lacks files`);
  assert.deepEqual(found.sort(), rows.map(({ path }) => path).sort(), `${folder} has other files`);
  for (const { path, bytes, url, modified, target } of rows) {
    if (target) assert.equal(readlinkSync(join(volumePath, path)), target);
    // No URL gives a link or a sparse file.
    if (!url) continue;
    const content = createContent(bytes, Object.fromEntries(new URL(url, 'http://localhost').searchParams));
    assert(readFileSync(join(volumePath, path)).equals(content.buffer()), `${path} has a wrong byte`);
    const seconds = Math.floor(statSync(join(volumePath, path)).mtimeMs / 1000);
    if (modified) assert.equal(seconds, Date.parse(modified) / 1000, `${path} has a wrong time`);
  }
}

export async function job(workload, draw) {
  const { api, volumePath, unfinishedJobs } = workload;
  const request = (path, options) =>
    workload.persist(async () => {
      const answer = await api.call(path, options);
      expectBytes(answer, Math.min(answer.status, 499), undefined, path);
      return answer;
    });
  const call = async (path, options) => (await request(path, options)).json;
  const ended = async ({ id }) => {
    for (;;) {
      const job = await call(`/v1/jobs/${id}?wait=5s`);
      if (job.state !== 'queued' && job.state !== 'running') return job;
    }
  };

  const spec = drawSpec(draw);
  const folder = join(volumePath, spec.directory);
  const headers = { 'Idempotency-Key': spec.directory };
  const job = await call('/v1/jobs', { method: 'POST', body: JSON.stringify(spec), headers });
  assert(job.id, JSON.stringify(job));
  unfinishedJobs.add(job.id);
  if (draw(4) === 0) {
    await sleep(draw(100));
    assert.match((await call(`/v1/jobs/${job.id}/cancel`, { method: 'POST' })).state, /cancelled|succeeded/);
    unfinishedJobs.delete(job.id);
  } else {
    let last = await ended(job);
    for (let advances = spec.changes ? 1 + draw(3) : 0; advances > 0 && !last.error; advances--) {
      const body = JSON.stringify({ generation: last.generation + 1 + draw(3) });
      // If a kill takes the answer, the request is sent again, and finds the advance begun.
      await call(`/v1/jobs/${job.id}/advance`, { method: 'POST', body });
      last = await ended(job);
      assert.deepEqual([last.generation, last.filesSkipped], [JSON.parse(body).generation, 0]);
      workload.counts.advance = (workload.counts.advance ?? 0) + 1;
    }
    assert.deepEqual(last.error, null);
    unfinishedJobs.delete(job.id);
    const lines = String((await request(`/v1/jobs/${job.id}/manifest`)).body)
      .trim()
      .split('\n');
    checkFiles(
      volumePath,
      folder,
      lines.map((line) => JSON.parse(line)),
      spec.changes || spec.specialFiles ? last.filesTotal : spec.files[0].count + 1,
    );
    const check = await ended(
      await call(`/v1/jobs/${job.id}/verify`, {
        method: 'POST',
        body: JSON.stringify({ directory: spec.directory }),
      }),
    );
    assert.equal(check.state, 'succeeded', JSON.stringify(check.verification));
    await call(`/v1/jobs/${check.id}`, { method: 'DELETE' });
  }
  await call(`/v1/jobs/${job.id}`, { method: 'DELETE' });
  assert(!existsSync(folder), `${folder} was left`);
}
