// The lists behind names, places and addresses. Each is built when a schema first needs it.
import { readFileSync } from 'node:fs';
import { packageFile } from '../../../runtime/package-files.js';
import type { Component } from './components/component.js';
import { listOf } from './components/lists.js';

type Names = Record<'firstNames' | 'lastNames' | 'cities' | 'countries', string[]>;

/** RFC 2606. */
const DOMAINS = ['example.com', 'example.net', 'example.org'];
/** RFC 5737. */
const NETWORKS = ['192.0.2', '198.51.100', '203.0.113'];
const AREA_CODES = [
  202, 206, 212, 213, 214, 215, 303, 305, 312, 404, 415, 416, 503, 512, 602, 604, 612, 617, 702, 713,
];

let names: Names | undefined;

/** scripts/build.js takes them from Faker. */
function namesOf(): Names {
  return (names ??= JSON.parse(readFileSync(packageFile('dist/names/names.json'), 'utf8')) as Names);
}

function onDemand(textsOf: () => string[]): () => Component {
  let list: Component | undefined;
  return () => (list ??= listOf(textsOf()));
}

/** Each number from `first` to `last`, joined with each of the items. */
function crossed<T>(
  items: T[],
  first: number,
  last: number,
  join: (item: T, number: number) => string,
): string[] {
  return items.flatMap((item) => Array.from({ length: last - first + 1 }, (_, i) => join(item, first + i)));
}

function mailNames(list: string[], end: string): string[] {
  return list.filter((name) => /^[a-z]+$/i.test(name)).map((name) => name.toLowerCase() + end);
}

export const firstNames = onDemand(() => namesOf().firstNames);
export const firstNamesWithSpace = onDemand(() => namesOf().firstNames.map((name) => `${name} `));
export const lastNames = onDemand(() => namesOf().lastNames);
export const cities = onDemand(() => namesOf().cities);
export const countries = onDemand(() => namesOf().countries);
export const mailStarts = onDemand(() => mailNames(namesOf().firstNames, '.'));
export const mailMiddles = onDemand(() => mailNames(namesOf().lastNames, ''));
export const mailEnds = onDemand(() => crossed(DOMAINS, 100, 999, (domain, number) => `${number}@${domain}`));
export const phoneNumbers = onDemand(() =>
  crossed(AREA_CODES, 100, 199, (area, line) => `${area}-555-0${line}`),
);
export const addresses = onDemand(() => crossed(NETWORKS, 1, 254, (network, host) => `${network}.${host}`));
