import { BINARY, defineKind } from '../kind.js';

export const zeros = defineKind({
  name: 'zeros',
  description: 'Zero bytes.',
  mediaType: BINARY,
  extensions: [],
  options: {},
  prepare: () => ({ make: (size) => ({ size, fill: (target) => void target.fill(0) }) }),
});
