// What programs rely on must outlive every release. openapi.json and names.json are those of 1.2.0.
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { readApiDescription } from '../../src/api/schemas.js';
import * as library from '../../src/index.js';
import { ballast } from '../support/ballast.js';
import { service } from '../support/fixtures.js';
import { breaksBetween } from './breaks.js';

const pinned = (name) => JSON.parse(readFileSync(`test/release/${name}.json`, 'utf8'));
const released = pinned('openapi');

/** The breaks since 1.2.0 that CHANGELOG.md gives an upgrade step for. */
const MEANT = [/^\w+ \/v1\/(jobs|volumes|assets)\S* has another security$/, /\.assets\[\]\.warning is gone$/];
const GONE = ['BALLAST_REVISION', 'serve --revision'];

test.each([
  ['openapi', MEANT],
  ['openapi-2.0.0', []],
])('openapi.yaml breaks no client of %s.json', (name, meant) => {
  const breaks = breaksBetween(pinned(name), readApiDescription());
  expect(breaks.filter((text) => !meant.some((pattern) => pattern.test(text)))).toEqual([]);
});

test.each([
  ['a route goes', ({ paths }) => delete paths['/v1/sink'].put],
  ['a parameter goes', ({ paths }) => paths['/v1/jobs'].get.parameters.pop()],
  ['a parameter becomes required', ({ paths }) => (paths['/v1/jobs'].get.parameters[0].required = true)],
  ['a bound tightens', ({ components }) => (components.schemas.Content.properties.columns.maximum = 9)],
  ['a choice goes', ({ components }) => components.schemas.JobSpec.properties.ifExists.enum.pop()],
  ['a type goes', ({ components }) => components.schemas.Quantity.anyOf.pop()],
  ['a field of an answer goes', ({ components }) => delete components.schemas.Job.properties.finishedAt],
  ['a field of an answer becomes optional', ({ components }) => components.schemas.Volume.required.pop()],
  ['an answer gains a state', ({ components }) => components.schemas.JobState.enum.push('paused')],
])('the check fails when %s', (_, change) => {
  const changed = structuredClone(released);
  change(changed);
  expect(breaksBetween(released, changed)).not.toEqual([]);
});

test('the check passes a new option, a new field of an answer and a looser bound', () => {
  const changed = structuredClone(released);
  const { Content, Volume, Fill } = changed.components.schemas;
  Content.properties.colour = Volume.properties.colour = { type: 'string' };
  Fill.properties.usedPercent.maximum = 200;
  expect(breaksBetween(released, changed)).toEqual([]);
});

test.each([
  ['names', GONE],
  ['names-2.0.0', []],
])('the flags, settings, metrics and exports of %s.json are all still there', async (name, gone) => {
  const names = pinned(name);
  const kinds = (await ballast(['kinds'])).stdout;
  for (const [command, words] of Object.entries(names.help)) {
    const help = (await ballast([command, '--help'])).stdout;
    // The kinds' own flags are listed apart.
    const listed = help.includes('--kind ') ? help + kinds : help;
    const kept = words
      .split(' ')
      .filter((word) => !gone.includes(word) && !gone.includes(`${command} ${word}`));
    expect(listed.match(/--[a-z\d-]+|[A-Z_\d]{4,}/g)).toEqual(expect.arrayContaining(kept));
  }
  const metrics = String((await (await service()).call('/metrics')).body).match(/(?<=^# TYPE )\w+/gm);
  expect(metrics).toEqual(expect.arrayContaining(names.metrics.split(' ')));
  expect(Object.keys(library)).toEqual(expect.arrayContaining(names.exports.split(' ')));
});
