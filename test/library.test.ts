import { expect, test } from 'vitest';
import { BallastError, createContent } from '../src/index.js';
import { service } from './support/fixtures.js';

test('content from the library is what a server sends', async () => {
  const { body } = await (await service()).call('/v1/content/300KB.csv?columns=3&seed=7');
  const content = createContent('300KB.csv', { columns: 3, seed: 7 });
  expect(content).toMatchObject({ size: 307_200, kind: 'csv', seed: '7' });
  expect(Buffer.concat(await content.stream().toArray()).equals(body)).toBe(true);
  expect(content.buffer({ start: 10, end: 19 })).toEqual(body.subarray(10, 20));
  expect(await createContent(0).stream().toArray()).toEqual([]);
});

test('bad input throws an error with a code', () => {
  expect(() => createContent('1.mp4')).toThrow(BallastError);
  expect(() => createContent(10).buffer({ start: 11 })).toThrow(
    expect.objectContaining({ code: 'range_not_satisfiable' }),
  );
});

test('a buffer that is too large is refused with the way out', () => {
  expect(() => createContent('10GB').buffer()).toThrow(
    expect.objectContaining({ code: 'size_out_of_range' }),
  );
});

test('with a size, any file name will do', () => {
  const content = createContent('report 2.pdf', { size: '1MB' });
  expect(content.buffer().equals(createContent('1MB.pdf').buffer())).toBe(true);
  expect(createContent('backup.tar.gz', { size: 5000 })).toMatchObject({ size: 5000, kind: 'tgz' });
});
