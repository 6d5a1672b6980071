// The lists behind names, places and addresses. Each is built when a schema first needs it.
import { readFileSync } from 'node:fs';
import { packageFile } from '../../../runtime/package-files.js';
import { List, groupBy, listOf } from './components/lists.js';
import { tags } from './components/numbers.js';
import { COUNTRY_CODES } from './country-codes.js';

type Names = Record<'firstNames' | 'lastNames' | 'cities' | 'countries', string[]>;

/** RFC 2606. */
const DOMAINS = ['example.com', 'example.net', 'example.org'];
/** RFC 5737. */
const NETWORKS = ['192.0.2', '198.51.100', '203.0.113'];
const AREA_CODES = [
  202, 206, 212, 213, 214, 215, 303, 305, 312, 404, 415, 416, 503, 512, 602, 604, 612, 617, 702, 713,
];
const COMPANY_FORMS =
  'AG Bros Consulting GmbH Group Holdings Inc Industries LLC Logistics Ltd Media Partners SA Systems Trading'.split(
    ' ',
  );
const STREET_FORMS = 'Avenue Boulevard Close Court Drive Lane Place Road Square Street Terrace Way'.split(
  ' ',
);
const PATHS = [
  '',
  'about',
  'blog',
  'careers',
  'contact',
  'docs',
  'news',
  'pricing',
  'products',
  'shop',
  'support',
  'team',
];
/** The numbers of 16 digits that Stripe and other payment services publish for tests. */
const TEST_CARDS =
  `4242424242424242 4111111111111111 4012888888881881 4000056655665556 5555555555554444 5105105105105100
5200828282828210 2223003122003222 6011111111111117 6011000990139424 3530111333300000 3566002020360505`.split(
    /\s/,
  );

let names: Names | undefined;

/** scripts/build.js takes them from Faker. */
function namesOf(): Names {
  return (names ??= JSON.parse(readFileSync(packageFile('dist/names/names.json'), 'utf8')) as Names);
}

function once<T>(build: () => T): () => T {
  let built: T | undefined;
  return () => (built ??= build());
}

function onDemand(textsOf: () => string[]): () => List {
  return once(() => listOf(textsOf()));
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

/** Latin letters decompose alike in every version of Unicode. */
function asciiOf(name: string): string {
  return name
    .normalize('NFD')
    .toLowerCase()
    .replaceAll('ß', 'ss')
    .replace(/[^a-z]/g, '');
}

/** Names in classes that have one length both as they are and in an address. */
function mailable(names: string[]): { plain: List; spaced: List; inAddress: List } {
  const plain = new List(groupBy(names, (name) => 100 * Buffer.byteLength(name) + asciiOf(name).length));
  return {
    plain,
    spaced: plain.map((name) => `${name} `),
    inAddress: plain.map((name) => `${asciiOf(name)}.`),
  };
}

function asciiNames(list: string[], end = ''): string[] {
  return list.filter((name) => /^[a-z]+$/i.test(name)).map((name) => name.toLowerCase() + end);
}

export const firstNames = onDemand(() => namesOf().firstNames);
export const firstNamesWithSpace = onDemand(() => namesOf().firstNames.map((name) => `${name} `));
export const lastNames = onDemand(() => namesOf().lastNames);
export const mailableFirstNames = once(() => mailable(namesOf().firstNames));
export const mailableLastNames = once(() => mailable(namesOf().lastNames));
export const addressEnds = tags(DOMAINS.map((domain) => `@${domain}`));
export const cities = onDemand(() => namesOf().cities);
export const countries = onDemand(() => namesOf().countries);
export const countryCodes = once(() =>
  countries().map((country) => COUNTRY_CODES[namesOf().countries.indexOf(country)]!),
);
export const companyForms = onDemand(() => COMPANY_FORMS.map((form) => ` ${form}`));
export const houseNumbers = onDemand(() => crossed([' '], 1, 299, (space, number) => number + space));
export const streetForms = onDemand(() => STREET_FORMS.map((form) => ` ${form}`));
export const hosts = onDemand(() => asciiNames(namesOf().lastNames, '.').map((name) => `https://${name}`));
export const sites = onDemand(() => DOMAINS.flatMap((domain) => PATHS.map((path) => `${domain}/${path}`)));
export const testCards = onDemand(() => TEST_CARDS);
/** The three components of an address that has nothing to do with its row, for the quirk `looseTypes`. */
export const looseAddresses = once(() =>
  [
    asciiNames(namesOf().firstNames, '.'),
    asciiNames(namesOf().lastNames),
    crossed(DOMAINS, 100, 999, (domain, number) => `${number}@${domain}`),
  ].map((texts) => listOf(texts)),
);
export const phoneNumbers = onDemand(() =>
  crossed(AREA_CODES, 100, 199, (area, line) => `${area}-555-0${line}`),
);
export const addresses = onDemand(() => crossed(NETWORKS, 1, 254, (network, host) => `${network}.${host}`));
