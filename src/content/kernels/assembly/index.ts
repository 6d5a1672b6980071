// The WebAssembly module's exports. ../kernel.ts is their typed counterpart.
export * from './cells';
export { ALPHABET, characters, gaugeLines } from './characters';
export { crcRemainder } from './crc';
export { guids } from './guids';
export { jpegRow, startJpegRows } from './jpeg-cells';
export { prefixedWords } from './labels';
export { LAYOUT } from './layout';
export { base64Lines, integers, masked } from './masks';
export { mirror } from './mirror';
export { KEY, begin, noise } from './noise';
export { TONES, paint, strideOf } from './paint';
export * from './pixels';
export { fillPatterned } from './patterned';
export { prose } from './prose';
export { rows } from './rows';
export { capitalise, fillSlots, stampText, stampTimes } from './slots';
export { useWords } from './words';

// The host never calls these. The compiler merges a function that has one caller into it, unless it is exported, and
// V8 then runs out of registers for the merged loops.
export { anyWords } from './prose';
export { delimitedRows } from './rows';

import { CRC_WORK_BYTES } from './crc';

/** Blocks are rendered here. Wide stores may run a little past a block's end, hence the margin. */
export const SCRATCH: usize = memory.data(CRC_WORK_BYTES + 64, 64);

/** A short text that a block is stamped with. */
export const STAMP: usize = memory.data(16, 16);

/** The current word table, or the tables of a schema, lie here, at the end, where memory can grow. */
export const WORD_TABLE: usize = __heap_base;
