// The operator's word lists and templates are only for who has the token.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { encodeToken } from '../../src/sets/token.js';
import { ballast } from '../support/ballast.js';
import { clientOf } from '../support/client.js';
import { make } from '../support/content.js';
import { scratch, server, service } from '../support/fixtures.js';

function assetsFolder() {
  const folder = scratch();
  writeFileSync(join(folder, 'customers.txt'), 'acme\nglobex\ninitech\n');
  writeFileSync(join(folder, 'letter.docx'), make('9KB.docx'));
  writeFileSync(join(folder, 'config.env'), 'PASSWORD=hunter2\nUSER=root\n');
  writeFileSync(join(folder, 'long.txt'), `hunter2${'x'.repeat(999)}\nb\n`);
  return folder;
}

const setOf = (content, group) => ({ seed: 's', content, files: [{ size: '20KB', content: group }] });
const creating = (spec) => ['/v1/sets', { method: 'POST', body: JSON.stringify(spec) }];

/** Each way to name an asset. A token of a set can be made by anyone. */
function requestsFor(dictionary, template) {
  const words = { kind: 'words', dictionary };
  const token = encodeToken({ ...setOf(words), revision: 2 }, {});
  return [
    [`/v1/content/1KB.txt?dictionary=${dictionary}`],
    [`/v1/content/1KB.txt?dictionary=${dictionary}`, { method: 'HEAD' }],
    [`/v1/content/1KB.txt?dictionary=${dictionary}`, { headers: { 'If-None-Match': '*' } }],
    [`/v1/content/1KB.txt?%64ictionary=${dictionary}&seed=random`],
    [`/v1/content/20KB.docx?template=${template}`],
    [`/v1/content/1.docx?template=${template}&redirects=1`],
    [`/v1/checksum/1KB.txt?dictionary=${dictionary}`],
    [`/v1/verify/4.txt?dictionary=${dictionary}`, { method: 'PUT', body: 'Acme' }],
    creating(setOf(words)),
    creating(setOf(undefined, { kind: 'docx', template })),
    creating({ preset: 'share', count: 9, content: { dictionary } }),
    ...['/', '/file-1.txt', '.tar', '/?format=md5sum'].map((rest) => [`/v1/sets/${token}${rest}`]),
    [`/v1/sets/${encodeToken({ ...setOf(), revision: 2 }, { [`${dictionary}.txt`]: 'guess' })}/`],
  ];
}

test.each(['1', '2'])(
  'with %s workers, a stranger gets one answer whether an asset exists or not, whatever has been served before',
  async (BALLAST_WORKERS) => {
    const api = await server({ BALLAST_ASSETS_DIR: assetsFolder(), BALLAST_WORKERS });
    const answersTo = async (client, requests) => {
      const answers = [];
      for (const request of requests) {
        const { status, headers, body } = await client.call(...request);
        answers.push({ status, headers: { ...headers, date: undefined }, body: String(body) });
      }
      return answers;
    };
    const existing = requestsFor('customers', 'letter');
    // Often enough for the caches of every worker.
    for (const request of existing) {
      const answers = await answersTo(api, Array(6).fill(request));
      expect(
        answers.filter(({ status, headers }) => status === 401 || headers['access-control-allow-origin']),
      ).toEqual([]);
    }
    for (const stranger of [clientOf(api.url), clientOf(api.url, 'wrong')]) {
      const answers = await answersTo(stranger, existing);
      expect(new Set(answers.map(({ status }) => status))).toEqual(new Set([401]));
      expect(answers.filter(({ headers }) => headers['access-control-allow-origin'])).toEqual([]);
      expect(await answersTo(stranger, requestsFor('absent', 'absent'))).toEqual(answers);
    }
    for (let seed = 0; seed < 6; seed++)
      await api.call(`/v1/content/1KB.txt?dictionary=customers&seed=${seed}`);
    expect((await clientOf(api.url).call('/v1/content/1KB.txt?dictionary=customers&seed=new')).status).toBe(
      401,
    );
  },
);

test("with the token, an asset's content is for no other origin and no shared cache, and the built-in lists stay open", async () => {
  const api = await service({ BALLAST_ASSETS_DIR: assetsFolder() });
  const { url } = await api.set(setOf({ kind: 'words', dictionary: 'customers' }));
  for (const path of ['/v1/content/1KB.txt?dictionary=customers&maxAge=1h', `${url}file-1.txt`, url]) {
    expect(await api.call(path)).toMatchObject({
      status: 200,
      headers: {
        'cache-control': expect.stringMatching(/^private/),
        'cross-origin-resource-policy': 'same-origin',
      },
    });
  }
  const stranger = clientOf(api.url);
  const open = (await stranger.set(setOf({ kind: 'words', dictionary: 'lorem' }))).url;
  for (const path of ['/v1/content/1KB.txt?dictionary=english', `${open}file-1.txt`, '/bytes/1?template=a'])
    expect(await stranger.call(path)).toMatchObject({
      status: 200,
      headers: { 'access-control-allow-origin': '*' },
    });
});

test('BALLAST_PUBLIC_ASSETS opens them, but not their list, other files, or why one did not load', async () => {
  const folder = assetsFolder();
  const api = await service({ BALLAST_ASSETS_DIR: folder, BALLAST_PUBLIC_ASSETS: 'true' });
  const stranger = clientOf(api.url);
  const { body, headers } = await stranger.call('/v1/content/1KB.txt?dictionary=customers');
  expect([String(body), headers['access-control-allow-origin']]).toEqual([
    expect.stringContaining('globex'),
    '*',
  ]);
  expect((await stranger.call('/v1/assets')).status).toBe(401);
  for (const name of ['config', 'config.env', 'long']) {
    const { status, json } = await stranger.call(`/v1/content/1KB.txt?dictionary=${name}`);
    expect([status, json.detail.includes('hunter2'), json.detail.includes(folder)]).toEqual([
      400,
      false,
      false,
    ]);
  }
  const { assets } = (await api.call('/v1/assets')).json;
  expect(assets.map(({ name }) => name)).toEqual(['customers.txt', 'letter.docx', 'long.txt']);
  const { stderr } = await ballast([
    'generate',
    '1KB.txt',
    '--dictionary',
    'long',
    '--assets-dir',
    folder,
    '-o',
    '-',
  ]);
  expect([assets[2].error, stderr]).toEqual(Array(2).fill(expect.stringContaining('the word "hunter2')));
});
