import { BINARY, defineKind } from './kind.js';

export const zeros = defineKind({
  name: 'zeros',
  description: 'Zero bytes.',
  mediaType: BINARY,
  extensions: [],
  ignoresSeed: true,
  options: {},
  prepare: () => ({ make: (size) => ({ size, fill: (target) => void target.fill(0) }) }),
});
