// Requests are generated from openapi.yaml, and the answers are held against it.
import { Ajv } from 'ajv';
import fc from 'fast-check';
import { afterAll, expect, test } from 'vitest';
import { readApiDescription } from '../../src/api/schemas.js';
import { parseQuery } from '../../src/http/middleware/query.js';
import { engine } from '../support/content.js';
import { openService, server } from '../support/fixtures.js';

const description = readApiDescription();
// The quota keeps whatever job is drawn small.
const api = await openService({ BALLAST_MAX_SIZE: '4MB', BALLAST_VOLUME_DEFAULT_QUOTA: '8MB' });
afterAll(api.stop);

const resolved = (node) =>
  node?.$ref
    ? node.$ref
        .split('/')
        .slice(1)
        .reduce((parent, key) => parent[key], description)
    : node;
const JUNK = fc.oneof(
  fc.string({ unit: 'binary', maxLength: 9 }),
  fc.constantFrom('', '-1', '1e99', 'NaN', '..', '\n', '%', 'constructor', 'x'.repeat(5000)),
);
const TEXTS = [
  '0',
  '1',
  '512',
  '20KB',
  '1e3',
  'a b',
  'lorem',
  '2020-01-01',
  'ff',
  ',',
  'random',
  'default',
  '{index}',
  ...engine.describeKinds().map(({ name }) => name),
];
const NAMES = fc
  .tuple(
    fc.constantFrom('0', '1', '20KB', '3rows', '1.5K'),
    fc.constantFrom('', '.txt', '.csv', '.xlsx', '.docx', '.pdf', '.zip'),
  )
  .map((parts) => parts.join(''));
/** Values that would make a response last are left to other tests. */
const QUICK = {
  rate: ['1GB', '0', 'x'],
  delay: ['0', '2h', 'x'],
  jitter: ['0', '2h', 'x'],
  duration: ['0', '2d', '-1'],
  wait: ['0', '2h', 'x'],
  fault: ['x'],
};

function valuesOf(node) {
  const schema = resolved(node);
  if (schema.anyOf) return fc.oneof(...schema.anyOf.map(valuesOf));
  if (schema.enum) return fc.constantFrom(...schema.enum);
  if (schema.type === 'boolean') return fc.boolean();
  if (schema.type === 'array') return fc.array(valuesOf(schema.items), { minLength: 1, maxLength: 2 });
  if (schema.type === 'object' && !schema.properties)
    return fc.dictionary(fc.constantFrom(...TEXTS), fc.constantFrom(...TEXTS), { maxKeys: 2 });
  if (schema.type === 'object')
    return someOf(
      Object.entries(schema.properties).map(([name, field]) => [name, valuesOf(field)]),
      schema.required,
    );
  if (schema.type === 'string') return fc.constantFrom(...TEXTS);
  const { minimum = 0, maximum = 20_000 } = schema;
  return fc.constantFrom(minimum, minimum + 1, minimum + 2, maximum);
}

/** The required fields and a few others, each now and then with junk for a value. */
function someOf(fields, required = []) {
  const model = Object.fromEntries(
    fields.map(([name, values]) => [
      name,
      fc.oneof({ arbitrary: values, weight: 12 }, { arbitrary: JUNK, weight: 1 }),
    ]),
  );
  const names = Object.keys(model);
  return fc
    .subarray(names, { maxLength: Math.min(3, names.length) })
    .chain((chosen) =>
      fc.record(Object.fromEntries([...required, ...chosen].map((name) => [name, model[name]]))),
    );
}

const job = await api.finish({ files: [{ size: 1 }], changes: true });
const { url: setUrl } = (await api.call('/v1/sets', { method: 'POST', body: '{"files":[{"size":9}]}' })).json;
const IN_PATH = {
  token: fc.constant(setUrl.split('/')[3]),
  name: NAMES,
  bucket: fc.constant('3x1kb'),
  n: fc.constantFrom('0', '1', '999'),
  id: fc.constant(job.id),
  codes: fc.constantFrom('200', '302', '401', '200:9,503'),
  seconds: fc.constantFrom('0', '1ms'),
};
const operations = Object.entries(description.paths).flatMap(([path, { parameters = [], ...methods }]) =>
  Object.entries(methods).map(([method, operation]) => [
    method.toUpperCase(),
    path,
    { ...operation, parameters: [...parameters, ...(operation.parameters ?? [])] },
  ]),
);
const ajv = new Ajv({ strict: false, validateFormats: false }).addSchema(
  { components: description.components },
  'api',
);

function requestsOf(path, { parameters, operationId }) {
  const inQuery = parameters.filter((parameter) => parameter.in === 'query');
  const query = someOf(
    inQuery.filter(({ name }) => !QUICK[name]).map(({ name, schema }) => [name, valuesOf(schema)]),
  ).map((values) => (operationId === 'getBadRows' ? { schema: 'id,name', badRows: 1, ...values } : values));
  const quick = someOf(
    inQuery.filter(({ name }) => QUICK[name]).map(({ name }) => [name, fc.constantFrom(...QUICK[name])]),
    // With no duration, it would drip for two seconds.
    path === '/drip' ? ['duration'] : [],
  ).filter((values) => Object.entries(values).every(([name, value]) => QUICK[name].includes(value)));
  // A path that does not start as a bucket's name does is not S3's.
  const junk = path.startsWith('/{bucket}') ? JUNK.map((text) => `1x1${text}`) : JUNK;
  const segment = fc.oneof({ arbitrary: IN_PATH[/\{(\w+)\}/.exec(path)?.[1] ?? 'n'], weight: 6 }, junk);
  const spec = description.components.schemas.JobSpec;
  const plans = fc.oneof(
    ...['files', 'fill', 'preset'].map((name) => valuesOf({ ...spec, required: [name] })),
  );
  const body = /^create(Job|Set)$/.test(operationId)
    ? fc.oneof({ arbitrary: plans, weight: 9 }, fc.jsonValue()).map((value) => JSON.stringify(value))
    : fc.constant(undefined);
  return fc.tuple(segment, query, quick, body).map(([segment, query, quick, body]) => ({
    target: `${path.replace(/\{\w+\}/, encodeURIComponent(segment || '0')).replace(/\{(path|key)\}/, 'file-1.bin')}${operationId === 'listSet' ? '/' : ''}?${new URLSearchParams({ ...query, ...quick })}`,
    body,
  }));
}

function runsFor({ operationId, parameters }) {
  if (/^create(Job|Set)$/.test(operationId) || parameters.length > 30) return 300;
  return parameters.length > 0 ? 40 : 2;
}

test.each(operations.toSorted(([a], [b]) => (a === 'DELETE') - (b === 'DELETE')))(
  '%s %s answers only as described',
  async (method, path, operation) => {
    let successes = 0;
    const numRuns = runsFor(operation);
    await fc.assert(
      fc.asyncProperty(requestsOf(path, operation), async ({ target, body }) => {
        const { status, headers, json } = await api.call(target, { method, body });
        if (status === 202 && json) await (json.id === job.id ? api.ended(job.id) : api.remove(json.id));
        if (status < 300) successes++;
        expect(json?.code).not.toBe('internal_error');
        const { responses } = operation;
        const described = resolved(
          responses[status] ?? responses[`${String(status)[0]}XX`] ?? responses.default,
        );
        expect(described, `${status} ${json?.detail}`).toBeDefined();
        if (!described.content || '*/*' in described.content) return;
        const { schema } = described.content[headers['content-type'].split(';')[0]];
        if (!json) return;
        expect(ajv.validate(schema.$ref ? `api${schema.$ref}` : schema, json), ajv.errorsText()).toBe(true);
        if (json.code && responses[status] && json.code !== 'requested_status')
          expect(described.description).toContain(json.code);
      }),
      { numRuns },
    );
    expect(successes).toBeGreaterThan(0);
  },
);

test('the description has every option of every kind, with the same bounds and choices', () => {
  const inQuery = Object.fromEntries(
    description.paths['/v1/content/{name}'].parameters.map(({ name, schema }) => [name, schema]),
  );
  const options = engine.describeKinds().flatMap(({ options }) => options);
  for (const { name, choices } of options) {
    for (const schema of [inQuery[name], description.components.schemas.Content.properties[name]]) {
      // Kinds that share an option may take less of its range, and then say so themselves.
      const alike = options.filter((option) => option.name === name);
      const bound = (side, widest) =>
        alike[0][side] === undefined ? undefined : widest(...alike.map((option) => option[side]));
      expect([name, schema.minimum, schema.maximum, schema.enum?.toSorted()]).toEqual([
        name,
        bound('minimum', Math.min),
        bound('maximum', Math.max),
        choices?.toSorted(),
      ]);
    }
  }
});

test('a request that has passed does not let a bad one of the same shape through', async () => {
  const { call } = await server();
  const statuses = [];
  for (const query of [
    'seed=a&chunked=true',
    'seed=b&chunked=true',
    'seed=b&chunked=maybe',
    'seed=&chunked=true',
  ])
    statuses.push((await call(`/v1/content/1?${query}`)).status);
  expect(statuses).toEqual([200, 200, 400, 400]);
});

test('a query reads as the platform writes it', () => {
  const queries = fc.dictionary(
    fc.string({ unit: 'binary', minLength: 10, maxLength: 12 }),
    fc.string({ unit: 'binary' }),
  );
  fc.assert(
    fc.property(
      queries,
      (query) => void expect(parseQuery(String(new URLSearchParams(query)))).toEqual(query),
    ),
  );
});

test('a generated client gets an id for each operation and 64 bits for each byte count, from /openapi.json', async () => {
  expect((await api.call('/openapi.json')).json).toEqual(description);
  expect(new Set(operations.map(([, , { operationId }]) => operationId).filter(Boolean)).size).toBe(
    operations.length,
  );
  const narrow = Object.values(description.components.schemas)
    .flatMap(({ properties = {} }) => Object.entries(properties))
    .filter(
      ([name, { type, format }]) =>
        /bytes|inodes|mismatch/i.test(name) && type === 'integer' && format !== 'int64',
    );
  expect(narrow).toEqual([]);
});

test('characters that a query may hold unescaped are taken as they are', async () => {
  expect(String((await api.call('/v1/content/8?kind=pattern&text=a,b/c:@!')).body)).toBe('a,b/c:@!');
});
