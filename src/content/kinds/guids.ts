import { blocks } from '../core/blocks.js';
import { keyOf } from '../core/key.js';
import { choiceOption } from '../core/options.js';
import { PLAIN_TEXT, defineKind } from './kind.js';

/** 110 words of 37 bytes, or 37 lines of 110. */
const BLOCK_BYTES = 4070;

export const guids = defineKind({
  name: 'guids',
  description: 'Distinct version 4 GUIDs.',
  mediaType: PLAIN_TEXT,
  extensions: [],
  options: {
    layout: choiceOption(
      'words: underscores for hyphens, and a space after each. lines: three GUIDs and CRLF.',
      {
        words: { count: 110, asLines: false },
        lines: { count: 111, asLines: true },
      },
    ),
  },
  prepare({ layout }, kernel) {
    const render = (to: number): void => kernel.run.guids(to, layout.count, layout.asLines);
    return {
      make: (size, seed) =>
        blocks(kernel, { key: keyOf('guids', seed) }, { size, blockBytes: BLOCK_BYTES, render }),
    };
  },
});
