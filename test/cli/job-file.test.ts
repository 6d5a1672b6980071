// Job files as people type them. Each is read and checked as `fill` and `submit` do it.
import { expect, test } from 'vitest';
import { parseJobFile } from '../../src/cli/job-file.js';
import { checkCoherent } from '../../src/plans/coherence.js';
import { createChecker, ttlMsOf } from '../../src/plans/job-spec.js';
import { Plan } from '../../src/plans/plan.js';
import { resolveSpec } from '../../src/plans/resolve.js';

const check = createChecker('JobSpec');
const read = (text) => check(parseJobFile(text));
const planOf = (text) => new Plan(resolveSpec(read(text), 'a'));
const FILES = 'files: [{size: 1KB}]\n';

test.each([
  ['files: [{size: 1KB, count: 10.000}]', /count: "10.000" is ambiguous.*write 10000/],
  ['files: [{size: 100.000}]', /size: "100.000" is ambiguous/],
  ['files: [{size: {min: "1.000 B", max: 1MB}}]', /min: "1.000 B" is ambiguous/],
  ['{"preset": "share", "totalSize": "1.000.000"}', /write 1000000/],
  [`${FILES}fileTimes: {from: 6M}`, /"6M" is ambiguous: write 6min for minutes, or 180d for months/],
  [`${FILES}fileTimes: {from: 2020-01-15T09:30:00+99:99}`, /is not a date/],
  [`${FILES}sync: maybe`, /sync must be of type boolean/],
])('%s is refused', (text, cause) => expect(() => planOf(text)).toThrow(cause));

test.each([
  ['fill: {usedPercent: 80.000}', { fill: { usedPercent: 80 } }],
  ['files: [{size: 1.500MB}]', { files: [{ size: '1.500MB' }] }],
  ['{"files": [{"size": 100.000}]}', { files: [{ size: 100 }] }],
  [`${FILES}allocate: yes\nsync: Off`, { allocate: true, sync: false }],
  [`${FILES}content: {kind: log, format: JSON}`, { content: { format: 'json' } }],
  [
    'preset: SHARE\nawkwardNames: [Windows, URL]\nchanges: yes\ntree: {shape: Natural}',
    { preset: 'share', awkwardNames: ['windows', 'url'], changes: true, tree: { shape: 'natural' } },
  ],
  [`${FILES}seed: yes\nname: No`, { seed: 'yes', name: 'No' }],
])('%s is taken', (text, fields) => expect(read(text)).toMatchObject(fields));

test('a kind has no letter case', () => {
  expect(planOf(`${FILES}content: {kind: JPG}`).file(0).path).toBe('a/file-1.jpg');
});

test('a ttl that may mean months is refused, except by a check, which has no use for it', () => {
  expect(() => checkCoherent(read(`${FILES}ttl: 6M`))).toThrow(/^ttl: "6M" is ambiguous: write 6min .* 180d/);
  expect(ttlMsOf(read(`${FILES}ttl: 6m`))).toBe(360_000);
  expect(() => checkCoherent(read(`${FILES}ttl: 6M\ntype: verify\nseed: s\ndirectory: d`))).not.toThrow();
});

test.each([
  [`${FILES}content: {kind: depth-gauge, lineLength: "80"}`, { content: { lineLength: 80 } }],
  [
    `${FILES}content: {kind: docx, authors: [007, Legal], created: 15 Jan 2020}`,
    { content: { authors: ['007', 'Legal'] } },
  ],
  [
    `${FILES}content: {kind: csv, schema: id, badRows: 2%}\ngeneration: "0"`,
    { content: { badRows: '2%' }, generation: 0 },
  ],
  [
    '{ // a job\n "files": [{"size": 1}], // one\n "name": "a//b" } // end',
    { files: [{ size: 1 }], name: 'a//b' },
  ],
])('%s takes its types from the schema', (text, fields) => expect(read(text)).toMatchObject(fields));

test.each([
  ['10MB+1', 10_485_761],
  ['10 MB - 1', 10_485_759],
  ['1MB+2KB', 1_050_624],
])('the size %s has an offset', (size, bytes) =>
  expect(planOf(`files: [{size: ${size}}]`).file(0).bytes).toBe(bytes),
);

test.each(['1MB-5MB', '1-5', '0B-1'])('the size %s is refused', (size) =>
  expect(() => planOf(`files: [{size: ${size}}]`)).toThrow(/is not a size|below 0/),
);

test.each(['15 Jan 2020', '15. January 2020', '"Jan 15, 2020"', '15-jan-2020'])('%s is a date', (date) =>
  expect(planOf(`${FILES}fileTimes: {from: ${date}, to: 2020-02-01}`).resolved.times.from).toBe(
    Date.UTC(2020, 0, 15) / 1000,
  ),
);
