import { createHash } from 'node:crypto';
import { expect, test } from 'vitest';
import { Renderers } from '../../src/content/parallel/renderers.js';
import { KINDS } from '../../src/content/kinds/registry.js';
import { MB, engine, read } from '../support/content.js';
import { until } from '../support/programs.js';

const renderers = new Renderers(engine);
const digest = (bytes) => createHash('sha1').update(bytes).digest('hex');

/** The digest of the chunks, and how much this thread made itself. */
async function inParallel(content, start, helpers) {
  await until(() => renderers.isFree);
  let ownBytes = 0;
  const fill = (target, offset) => {
    ownBytes += target.length;
    content.fill(target, offset);
  };
  const hash = createHash('sha1');
  for await (const chunk of renderers.chunksOf({ ...content, fill }, start, () => helpers)) {
    hash.update(chunk);
    await new Promise(setImmediate);
  }
  return { digest: hash.digest('hex'), ownBytes };
}

test.each(KINDS.map(({ name }) => name))(
  'helper threads make the same bytes of %s, from any offset',
  async (kind) => {
    const content = engine.open('9MB+3', { kind, seed: 'shared' });
    const expected = digest(read(content, 1001));
    // A thread that is still starting takes no chunk.
    await until(async () => {
      const made = await inParallel(content, 1001, 3);
      expect(made.digest).toBe(expected);
      return made.ownBytes < 8 * MB;
    });
  },
);

test('a reader that stops early frees the helpers for the next content', async () => {
  const endless = engine.open('1TB.csv');
  await until(() => renderers.isFree);
  for await (const chunk of renderers.chunksOf(endless, 0, () => 2)) {
    expect(digest(chunk)).toBe(digest(read(endless, 0, chunk.length)));
    break;
  }
  const next = engine.open('5MB.txt');
  expect((await inParallel(next, 0, 2)).digest).toBe(digest(read(next)));
});

test('a helper that fails ends the reading with its error', async () => {
  const content = engine.open('1TB.csv');
  const broken = { ...content, spec: { ...content.spec, parameters: { kind: 'nothing' } } };
  await expect(inParallel(broken, 0, 1)).rejects.toThrow('There is no kind "nothing"');
});
