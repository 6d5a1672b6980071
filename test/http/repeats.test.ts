// From its second time on, small content is sent from bytes that were kept. Nobody may be able to tell.
import { expect, test } from 'vitest';
import { engine } from '../support/content.js';
import { service } from '../support/fixtures.js';

const PATH = '/v1/content/20KB';

async function times(count, call) {
  const answers = [];
  while (answers.length < count) {
    const { status, headers, body } = await call();
    answers.push({ status, headers: Object.entries({ ...headers, date: '' }), body: body.toString('hex') });
  }
  return answers;
}

test('a repeated URL gets the same answer each time, in whole and in ranges, and another seed gets its own', async () => {
  const api = await service();
  for (const { name: kind } of engine.describeKinds()) {
    for (const seed of ['a', 'b']) {
      const path = `${PATH}?kind=${kind}&seed=${seed}`;
      const answers = await times(3, () => api.call(path));
      expect(answers).toEqual(Array(3).fill({ ...answers[0], status: 200 }));
      const right = Buffer.alloc(20_480);
      engine.open('20KB', { kind, seed }).fill(right, 0);
      expect(answers[0].body).toBe(right.toString('hex'));
      const { body } = await api.call(path, { headers: { Range: 'bytes=9000-9099' } });
      expect(body).toEqual(right.subarray(9000, 9100));
    }
  }
});

test('an answer that may differ still does, and one that needs a token still needs it', async () => {
  const api = await service();
  const fresh = await times(4, () => api.call(`${PATH}?seed=random`));
  expect(new Set(fresh.map(({ body }) => body)).size).toBe(4);
  const draws = await times(100, () => api.call(`${PATH}?status=500&failRate=0.3`));
  expect(draws.slice(40).some(({ status }) => status === 500)).toBe(true);

  const guarded = await service({ BALLAST_TOKEN: 'secret', BALLAST_PRIVATE: 'true' });
  const allowed = await times(3, () => guarded.call(PATH, { headers: { Authorization: 'Bearer secret' } }));
  expect([allowed[2].status, (await fetch(guarded.url + PATH)).status]).toEqual([200, 401]);
});
