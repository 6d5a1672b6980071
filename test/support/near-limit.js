// Draws jobs near a volume's limit, and holds them to the guard's promise. The system tests and the soak share it.
import assert from 'node:assert/strict';
import fc from 'fast-check';

const KB = 1024;

export const nearLimitJobs = fc.record({
  fileBytes: fc.oneof(
    fc.constantFrom(0, 1, 2000, 2048, 4096, 4097, 5 * KB, 20 * KB, 65_537, 1024 * KB),
    fc.integer({ min: 1, max: 100 * KB }),
    fc.integer({ min: 100 * KB, max: 20_000 * KB }),
  ),
  layout: fc.constantFrom(
    {},
    {},
    { tree: { depth: 2, fanout: 9 } },
    { prefix: 'n'.repeat(180) },
    { directory: '.' },
  ),
  sync: fc.boolean(),
  /** How far past the largest count that is accepted, in thousandths. */
  excess: fc.constantFrom(0, 0, 0, -10, 10),
});

/**
 * Sends the largest job of a shape that the volume accepts, or one a little off it. A large file first takes the room
 * that more than `maxFiles` files would need. It gives what became of the job, and leaves the volume as it was.
 */
export async function tryNearLimit(api, volume, { fileBytes, layout, sync, excess }, maxFiles) {
  const specOf = (count) => ({ ...layout, sync, files: [{ size: fileBytes, count }] });
  const dryRun = (count) => api.post({ ...specOf(count), dryRun: true });
  const { availableBytes, reserveBytes } = await api.volume();
  const { status, json } = await dryRun(maxFiles);
  const spareBytes = status === 200 ? availableBytes - json.requiredBytes : 0;
  const jobs = spareBytes > 0 ? [await api.finish({ files: [{ size: spareBytes }] })] : [];
  let [fitting, refused] = [0, 2 * maxFiles];
  while (refused - fitting > 1) {
    const count = Math.floor((fitting + refused) / 2);
    if ((await dryRun(count)).status === 200) fitting = count;
    else refused = count;
  }
  const answer = await api.post(specOf(Math.max(1, Math.round(fitting * (1 + excess / 1000)))));
  if (answer.status === 202) jobs.push(await api.ended(answer.json.id));
  else assert.equal(answer.status, 507, answer.json.detail);
  for (const { state, error } of jobs) assert.equal(state, 'succeeded', error?.detail);
  const { available } = await volume.df();
  assert.ok(available >= reserveBytes, `${available} bytes are free, and the reserve is ${reserveBytes}.`);
  for (const { id } of jobs) assert.equal((await api.remove(id)).status, 204);
  return answer.status === 202 ? 'succeeded' : 'refused';
}
