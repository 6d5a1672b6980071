// Prints, as JSON, what a recipe and a body hold for each kind at the far end of each option, and what they are counted for.
// bench/readers.js runs it with the collector exposed and the compilers off, so that compiled code is not taken for content.
import { Engine } from '../../dist/content/engine.js';
import { SCHEMAS } from './costly.js';

const SIZES = [2e6, 1e8, 4e9, 1e12];
const [COPIES, PLACES] = [8, 24];
const engine = new Engine();
const chunk = Buffer.alloc(8192);
const TEXTS = {
  schema: Object.entries(SCHEMAS),
  authors: [['1,000', Array.from({ length: 1000 }, (_, i) => `Team ${i}`).join()]],
  needle: [['ing']],
  duration: [['1d']],
};

/** Each value with its label. A maximum may be too much with other options as they are, so lower ones follow it. */
function farValuesOf({ name, type, maximum, maxBytes, choices }) {
  if (name in TEXTS) return TEXTS[name].map(([label, value = label]) => [[label, value]]);
  if (choices) return choices.slice(1).map((choice) => [[choice, choice]]);
  if (maximum) return [[1, 2, 4, 8].map((part) => Array(2).fill(Math.floor(maximum / part)))];
  if (maxBytes) return [[['its longest', 'xyz'.repeat(maxBytes).slice(0, maxBytes)]]];
  return type === 'boolean' ? [[['true', true]]] : [];
}

function usedBytes() {
  globalThis.gc();
  globalThis.gc();
  const { heapUsed, arrayBuffers } = process.memoryUsage();
  return heapUsed + arrayBuffers;
}

function bytesOfEach(make) {
  const kept = [make(), make()];
  const before = usedBytes();
  for (let i = 0; i < COPIES; i++) kept.push(make(i));
  return (usedBytes() - before) / (kept.length - 2);
}

function measure(parameters) {
  const recipe = engine.recipe(parameters);
  const isInRange = (bytes) => bytes >= 2 * recipe.minBytes && bytes <= recipe.maxBytes;
  const sizes = SIZES.filter(isInRange).filter((_, i, all) => !parameters.schema || i === all.length - 1);
  const read = (bytes, i) => {
    const content = recipe.make({ bytes }, `seed ${i}`);
    for (let place = 0; place <= PLACES; place += parameters.schema ? PLACES / 2 : 1)
      content.fill(chunk, Math.floor(((bytes - chunk.length) * place) / PLACES));
    return content;
  };
  return [
    {
      of: 'recipe',
      heldBytes: bytesOfEach(() => engine.recipe(parameters)),
      countedBytes: recipe.sharedBytes,
    },
    ...sizes.map((bytes) => ({
      of: `body of ${bytes}`,
      heldBytes: bytesOfEach((i) => read(bytes, i)),
      countedBytes: recipe.bodyBytes({ bytes }),
    })),
  ];
}

const results = [];
for (const { name: kind, options } of engine.describeKinds()) {
  const bases = options.some(({ name }) => name === 'picture')
    ? [{ picture: 'noise' }, { picture: 'card' }]
    : [{}];
  const others = options.filter(({ name }) => !['picture', 'title', 'modifiedBy'].includes(name));
  const cases = others.flatMap((option) =>
    farValuesOf(option).map((values) =>
      values.map(([label, value]) => [`${option.name}: ${label}`, { [option.name]: value }]),
    ),
  );
  for (const base of bases) {
    for (const tries of [[['', {}]], ...cases]) {
      tries.some(([label, parameters]) => {
        try {
          const name = [kind, base.picture, label].filter(Boolean).join(', ');
          return results.push(
            ...measure({ kind, ...base, ...parameters }).map((each) => ({ name, ...each })),
          );
        } catch (error) {
          if (error.status !== 400) throw error;
        }
      });
    }
  }
}
console.log(JSON.stringify(results));
