// What every kind must do. A new kind joins by being in the registry.
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { KB, MB, SPECS, blocksOf, engine, parametersOf, read } from '../support/content.js';

describe.each(SPECS)('%s', (spec) => {
  const parameters = parametersOf(spec);
  const { minBytes, maxBytes, make } = engine.recipe(parameters);
  const isSeeded = !['zeros', 'pattern'].includes(parameters.kind);
  // Its key frames repeat, so test/system/cards.test.ts has ffprobe find the other frames.
  const isVideoCard =
    parameters.kind === 'mp4' && parameters.picture !== 'noise' && !(parameters.height < 48);
  // A very wide table's headers, and the footer of a Parquet file with no schema, are the same for every seed.
  const hasFixedBlocks = /^kind=(parquet(?!&schema)|xlsx&columns=2000)/.test(spec);
  const sizes = fc.oneof(fc.nat(300), fc.nat(20 * KB), fc.nat(MB)).map((extra) => minBytes + extra);

  test('has the size asked for, from its least to its most', () => {
    const anySize = fc.oneof(
      sizes,
      fc.integer({ min: minBytes, max: maxBytes }),
      fc.constantFrom(minBytes, maxBytes),
    );
    fc.assert(
      fc.property(
        anySize,
        fc.string({ minLength: 1 }),
        (bytes, seed) => make({ bytes }, seed).size === bytes,
      ),
    );
  });

  test('gives the same bytes however they are chunked, and whatever ran in between', () => {
    const other = engine.open('1MB.csv', { dictionary: 'lorem' });
    fc.assert(
      fc.property(sizes, fc.array(fc.nat(), { maxLength: 8 }), (bytes, draws) => {
        const whole = read(make({ bytes }, 'a'));
        const content = make({ bytes }, 'a');
        const cuts = [0, ...draws.map((draw) => draw % (bytes + 1)), bytes].sort((a, b) => b - a);
        return cuts.slice(1).every((start, i) => {
          read(other, 5000, 10);
          return read(content, start, cuts[i] - start).equals(whole.subarray(start, cuts[i]));
        });
      }),
      { numRuns: 25 },
    );
  });

  test('writes every byte of its target, and none beside it', () => {
    fc.assert(
      fc.property(sizes, (bytes) => {
        const framed = Buffer.alloc(bytes + 128, 0x5a);
        make({ bytes }, 'a').fill(framed.subarray(64, 64 + bytes), 0);
        return framed.equals(
          Buffer.concat([Buffer.alloc(64, 0x5a), read(make({ bytes }, 'a')), Buffer.alloc(64, 0x5a)]),
        );
      }),
      { numRuns: 10 },
    );
  });

  test('has slices that agree at far offsets', () => {
    const content = make({ bytes: maxBytes }, 'a');
    fc.assert(
      fc.property(
        fc.oneof(fc.constant(maxBytes - 9000), fc.integer({ min: 0, max: maxBytes - 9000 })),
        fc.nat(8999),
        (start, skip) =>
          read(content, start + skip, 9000 - skip).equals(read(content, start, 9000).subarray(skip)),
      ),
      { numRuns: 10 },
    );
  });

  if (isSeeded) {
    test('differs by seed', () => {
      expect(
        read(make({ bytes: minBytes + 999 }, 'a')).equals(read(make({ bytes: minBytes + 999 }, 'b'))),
      ).toBe(false);
    });
  }

  if (isSeeded && !parameters.dedupe && !isVideoCard) {
    test('has no two 4 KiB blocks alike, within a file or across seeds', () => {
      const blocks = ['a', 'b', 'c'].flatMap((seed) =>
        blocksOf(read(make({ bytes: 3 * MB }, seed))).slice(...(hasFixedBlocks ? [32, -32] : [])),
      );
      expect(new Set(blocks).size).toBe(3 * (hasFixedBlocks ? 704 : 768));
    });
  }

  if (isSeeded && minBytes > 0 && !isVideoCard && !hasFixedBlocks) {
    test('has no 4 KiB block of structure that another seed has too', () => {
      for (const bytes of [minBytes + 9000, 33 * MB, Math.min(maxBytes, 4000 * MB)]) {
        // Lists and directories lie at the ends, and after a document's text.
        const starts = [0, 30 * MB, bytes - (bytes % 4096) - MB].filter(
          (start) => start >= 0 && start < bytes,
        );
        for (const start of starts) {
          const [a, b] = ['a', 'b'].map((seed) =>
            blocksOf(read(make({ bytes }, seed), start, Math.min(2 * MB, bytes - start))),
          );
          expect(new Set([...a, ...b]).size).toBe(2 * a.length);
        }
      }
    });
  }

  // Whole rows of a schema can also make some smaller sizes, which test/content/schema/sizes.test.ts tries.
  if (minBytes > 0 && !/^kind=[ct]sv&schema/.test(spec)) {
    test('names the nearest size that it can reach', () => {
      expect(() => make({ bytes: minBytes - 1 })).toThrow(`${minBytes} bytes`);
    });
  }
});

test('the specs of this suite use every option, but for templates, which have tests of their own', () => {
  const used = new Set(
    SPECS.map(parametersOf).flatMap(({ kind, ...options }) =>
      Object.keys(options).map((name) => `${kind} ${name}`),
    ),
  );
  const all = engine
    .describeKinds()
    .flatMap((kind) => kind.options.map(({ name }) => `${kind.name} ${name}`));
  expect(all.filter((option) => !used.has(option) && !option.endsWith('template'))).toEqual([]);
});
