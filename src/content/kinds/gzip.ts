import { sealedNoise } from '../blocks.js';
import { gzipped, leastGzipBytes } from '../gzip.js';
import { keyOf } from '../key.js';
import { defineKind } from '../kind.js';

export const gzip = defineKind({
  name: 'gzip',
  description: 'A gzip file of one member, which holds random bytes.',
  mediaType: 'application/gzip',
  extensions: ['gz'],
  options: {},
  prepare: (_, kernel) => ({
    minBytes: leastGzipBytes(1),
    make: (size, seed) => gzipped(size, (bytes) => sealedNoise(kernel, keyOf('gzip', seed), bytes)),
  }),
});
