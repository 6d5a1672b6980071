// Requests that take the most memory or work.

/** A schema of `count` columns. `type` may be a function of a column's number. */
export function columnsOf(count, type) {
  return Array.from({ length: count }, (_, i) => `c${i}:${type instanceof Function ? type(i) : type}`).join();
}

const TYPES = ['id', 'name', 'email', 'country', 'date', 'decimal', 'text', 'uuid', 'city', 'timestamp'];

export const SCHEMAS = {
  'one text': 't:text(1..200)',
  'usual columns': 'id,name,email,city,t:text(1..150)',
  '50 mixed columns': columnsOf(50, (i) => TYPES[i % TYPES.length]),
  '50 columns of text': columnsOf(50, 'text(1..200)'),
  '500 columns of text': columnsOf(500, 'text(1..200)'),
  '1,000 emails': columnsOf(1000, 'email?'),
  '1,000 different texts': columnsOf(1000, (i) => `text(1..${20 + (i % 200)})?0.${1 + Math.floor(i / 200)}`),
  '50 names with 5 emails each': columnsOf(
    300,
    (i) => `${i % 6 ? 'email' : 'name'}${i % 6 < 4 ? `?0.${101 + i}` : ''}`,
  ),
  '1,000 different patterns': columnsOf(1000, (i) => `pattern(${i}${'Aa#'.repeat(12)})?`),
  '1,000 different numbers': columnsOf(1000, (i) => `int(-99999999999${i % 10}..9999999999${i})`),
};

/** A set of 100 groups, each with a schema of its own. */
export function manySchemas(seed) {
  const groupOf = (_, i) => ({
    size: '1MB',
    content: { kind: 'csv', schema: `name,email,city,t:text(1..${100 + i})` },
  });
  return { seed, files: Array.from({ length: 100 }, groupOf) };
}

export function agedShare(seed) {
  return { seed, preset: 'share', count: 1e8, changes: true, generation: 1000 };
}
