import { gzipped, leastGzipBytes } from '../containers/gzip.js';
import { sealedNoise } from '../core/blocks.js';
import { keyOf } from '../core/key.js';
import { defineKind } from './kind.js';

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
