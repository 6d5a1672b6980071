// The bytes that a released spec gives must never change. A new spec adds a line to digests.json: run with PIN=new.
import { hash } from 'node:crypto';
import { readFileSync, writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { loadAssets } from '../../src/content/assets/load.js';
import { Engine } from '../../src/content/engine.js';
import { SPECIAL_FILES } from '../../src/plans/extras/special-files.js';
import { Plan } from '../../src/plans/plan.js';
import { resolveSpec } from '../../src/plans/resolve.js';
import { finish } from '../../src/runtime/steps.js';
import { Sets } from '../../src/sets/sets.js';
import { SPECS, parametersOf, read } from '../support/content.js';

const FILE = 'test/release/digests.json';
const pinned = JSON.parse(readFileSync(FILE, 'utf8'));
const engine = new Engine(await loadAssets('test/release/assets'));
const digest = (...parts) =>
  hash('sha256', Buffer.concat(parts.map((part) => Buffer.from(part)))).slice(0, 16);

function expectPinned(name, digests) {
  if (process.env.PIN === 'new' && !(name in pinned))
    writeFileSync(FILE, `${JSON.stringify(Object.assign(pinned, { [name]: digests }), null, 2)}\n`);
  // Older lines end in the start of an ETag, which is no longer pinned.
  expect(digests).toBe(pinned[name]?.replace(/ \w{8}$/, ''));
}

function digestsOf(spec, revision) {
  const { minBytes, maxBytes, takesRows, make } = engine.recipe({ ...parametersOf(spec), revision });
  const [small, odd] = [make({ bytes: minBytes + 18 }), make({ bytes: minBytes + 1_234_567 }, 'odd')];
  const far = [99_999_999, maxBytes].flatMap((bytes) =>
    [0, Math.floor(0.7 * bytes), bytes - 99_999].map((start) => read(make({ bytes }, 'far'), start, 99_999)),
  );
  const rows = takesRows ? [digest(read(make({ rows: 321 })))] : [];
  return [digest(read(small)), digest(read(odd)), digest(...far), ...rows].join(' ');
}

/** Each has a line for revision 1, and another where revision 2 differs. */
const FIRST_SPECS = Object.keys(pinned).filter(
  (name) => name.startsWith('kind=') && !name.includes('&revision='),
);

test.each(FIRST_SPECS)('%s gives its released bytes in revisions 1 and 2', (spec) => {
  expectPinned(spec, digestsOf(spec, 1));
  expectPinned(`${spec}&revision=2` in pinned ? `${spec}&revision=2` : spec, digestsOf(spec, 2));
});

/** What revision 3 may change. Pictures and videos with a card that was asked for keep their bytes. */
const isCorrected = (spec) =>
  /^kind=(csv|tsv|json|ndjson|xml|xlsx|parquet|pdf)/.test(spec) ||
  (/^kind=(jpeg|png|gif|mp4)/.test(spec) && !/picture=card|label=/.test(spec));

test.each(FIRST_SPECS.filter((spec) => !isCorrected(spec)))('%s keeps its bytes in revision 3', (spec) =>
  expect(digestsOf(spec, 3)).toBe(digestsOf(spec, 2)),
);

test.each(SPECS)('%s gives its pinned bytes in revision 3', (spec) =>
  expectPinned(`${spec}&revision=3`, digestsOf(spec, 3)),
);

test.each([
  { preset: 'share', totalSize: '2GB', awkwardNames: true },
  { preset: 'share', count: 3000, maxSize: '1MB', changes: true, generation: 30 },
  {
    preset: 'share',
    count: 100_000_000,
    changes: true,
    generation: 1000,
    shard: { index: 7, count: 100_003 },
  },
])('the share %# gives its released files', (spec) => {
  const plan = new Plan(resolveSpec({ ...spec, seed: 'pinned', revision: 2 }));
  const lines = Array.from({ length: plan.count }, (_, i) => plan.file(i)).map((file) =>
    file ? `${file.path} ${file.bytes} ${file.seed} ${file.modified} ${file.group.parameters.kind}\n` : '\n',
  );
  expectPinned(JSON.stringify(spec), digest(...lines));
});

test.each([
  {
    files: ['uniform', 'lognormal'].map((distribution) => ({
      size: { min: '1KB', max: '1GB', distribution },
      count: 500,
    })),
    name: '{word}-{random}-{size}.{ext}',
  },
  {
    preset: 'ladder',
    count: 9,
    units: 'si',
    folderPerSize: true,
    tree: { depth: 2, fanout: 12 },
    shard: { index: 1, count: 3 },
  },
])('the plan %# gives its released files', (spec) => {
  const plan = new Plan({ spec, directory: 'a', seed: 'pinned', revision: 1 });
  const files = Array.from({ length: plan.count }, (_, i) => plan.file(i)).map(
    ({ path, bytes, seed }) => `${path} ${bytes} ${seed}\n`,
  );
  expectPinned(JSON.stringify(spec), digest(...files));
});

test.each(['12x1kb', '3kx20kb-pdf--a', 'share-300mb'])('the bucket %s has its pinned objects', (name) => {
  const { plan, content } = finish(new Sets(engine).openBucket(name));
  const files = Array.from({ length: plan.count }, (_, i) => plan.file(i));
  const lines = files.map((file) => `${file.path} ${file.bytes} ${file.modified} ${content.tagOf(file)}\n`);
  const starts = files.map((file) => read(content.of(file), 0, Math.min(file.bytes, 2000)));
  expectPinned(`s3://${name}`, `${digest(...lines)} ${digest(...starts)}`);
});

/** What a copy must keep of a special entry besides its bytes and its time. */
function attributesOf({ mode, owner, xattrs = {}, target, names, data } = {}) {
  const values = Object.entries(xattrs).map(([name, value]) => `${name}=${value.toString('hex')}`);
  return JSON.stringify([mode, owner?.uid, owner?.gid, values.sort(), target, names, data]);
}

test.each(Object.keys(SPECIAL_FILES.traits))(
  'the special files of the trait %s are the released ones',
  (trait) => {
    const fileTimes = { from: '2020-01-01', to: '2021-01-01' };
    const spec = { files: [{ size: 1 }], directory: 'a', seed: 'pinned', revision: 3, fileTimes };
    const plan = new Plan(resolveSpec({ ...spec, specialFiles: [trait] }));
    const files = Array.from({ length: plan.count }, (_, i) => plan.file(i)).map(
      ({ path, bytes, seed, group, modified, special }) =>
        `${path} ${bytes} ${seed} ${group.parameters.kind} ${modified} ${attributesOf(special)}\n`,
    );
    const folders = [...plan.extras.folders].map(
      ([path, { special }]) => `${path}/ ${special.modified} ${attributesOf(special)}\n`,
    );
    expectPinned(`specialFiles=${trait}`, digest(...files, ...folders));
  },
);
