import { blocks } from '../core/blocks.js';
import { keyOf } from '../core/key.js';
import { eolOption, numberOption } from '../core/options.js';
import { PLAIN_TEXT, defineKind } from './kind.js';
import { asciiRange } from './printable.js';

const VISIBLE = asciiRange(33, 126);

export const depthGauge = defineKind({
  name: 'depth-gauge',
  description:
    'Lines that each start with their own byte offset, so that any fragment tells where it belongs.',
  mediaType: PLAIN_TEXT,
  extensions: [],
  options: {
    lineLength: numberOption({
      type: 'integer',
      description: 'The bytes in a line, with its line end.',
      default: 64,
      minimum: 20,
      maximum: 65_536,
    }),
    eol: eolOption('crlf'),
  },
  prepare({ lineLength, eol }, kernel) {
    const lines = Math.ceil(4096 / lineLength);
    const blockBytes = lines * lineLength;
    const render = (to: number, index: number): void => {
      kernel.run.characters(to, blockBytes, VISIBLE.length);
      kernel.run.gaugeLines(to, lines, lineLength, index * blockBytes, eol === '\r\n');
    };
    return {
      make(size, seed) {
        const inputs = { key: keyOf('depth-gauge', seed), alphabet: VISIBLE };
        const cutBytes = size % lineLength;
        return {
          ...blocks(kernel, inputs, { size, blockBytes, render }),
          warning:
            cutBytes > 0 ? `The last line is cut after ${cutBytes} of its ${lineLength} bytes.` : undefined,
        };
      },
    };
  },
});
