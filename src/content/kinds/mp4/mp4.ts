import { parseDuration } from '../../../units/duration.js';
import { GB, KB } from '../../../units/size.js';
import { fillerText, fillerWarning } from '../../filler.js';
import { keyOf } from '../../key.js';
import { defineKind } from '../../kind.js';
import { masked } from '../../masked.js';
import { invalidOption, optional, optionalInteger } from '../../options.js';
import type { Sides } from '../../picture/dimensions.js';
import { concat, series, slice } from '../../piece.js';
import { LARGE_BOX_HEADER_BYTES, MAX_HEAD_BYTES, type Track, head, largeBoxHeader } from './boxes.js';
import { withCounter } from './counter.js';
import {
  FRAME_END,
  MACROBLOCK,
  MACROBLOCKS,
  type Picture,
  frameBytesOf,
  frameStart,
  pictureOf,
} from './h264.js';

const MAX_SIDE = 4096;
const [USUAL_RATE, MAX_RATE] = [10, 60];
/** With this many frames, the part of one that does not fit is under 5% of the file. */
const [MIN_FRAMES, USUAL_FRAMES] = [25, 250];
/** Players keep an entry in memory for each frame. */
const MAX_FRAMES = 2_000_000;
/** 1280 by 720 by default, and up to 4096 by 2304 where a duration needs it. */
const [USUAL_MACROBLOCKS, MAX_MACROBLOCKS] = [3600, 36_864];
const OVERHEAD_BYTES = MAX_HEAD_BYTES + LARGE_BOX_HEADER_BYTES;

function even(side: number): number {
  return Math.max(2, Math.min(MAX_SIDE, 2 * Math.round(side / 2)));
}

/** The picture that the options fix, if they give a side. The other follows, for 16:9. */
function givenPicture({ width, height }: Sides): Picture | undefined {
  for (const [name, side] of Object.entries({ width, height })) {
    if (side !== undefined && side % 2 === 1)
      throw invalidOption(`${name}: ${side} is odd, and H.264 needs an even number.`);
  }
  if (width === undefined && height === undefined) return undefined;
  return pictureOf(width ?? even((height! * 16) / 9), height ?? even((width! * 9) / 16));
}

/** A picture near 16:9 that gives enough frames, but with a duration no more than can be shown in it. */
function fittingPicture(room: number, seconds: number | undefined): Picture {
  const wanted =
    seconds === undefined
      ? Math.min(USUAL_FRAMES, room / (40 * KB))
      : Math.min(USUAL_RATE * seconds, room / (3 * KB));
  const frames = Math.min(Math.max(MIN_FRAMES, wanted), Math.max(1, MAX_RATE * (seconds ?? Infinity)));
  const macroblocks = Math.min(
    seconds === undefined ? USUAL_MACROBLOCKS : MAX_MACROBLOCKS,
    room / frames / MACROBLOCK.bytes,
  );
  const rows = Math.max(1, Math.floor(Math.sqrt((macroblocks * 9) / 16)));
  const columns = Math.max(1, Math.min(MAX_SIDE / MACROBLOCK.side, Math.floor(macroblocks / rows)));
  return pictureOf(columns * MACROBLOCK.side, rows * MACROBLOCK.side);
}

export const mp4 = defineKind({
  name: 'mp4',
  description: 'An H.264 video of faint noise that browsers play and seek. Each frame shows its number.',
  mediaType: 'video/mp4',
  extensions: ['mp4'],
  options: {
    width: optionalInteger('The width in pixels. By default it follows from the size.', 2, MAX_SIDE),
    height: optionalInteger('The height in pixels. By default it follows from the size.', 2, MAX_SIDE),
    duration: optional(
      {
        type: 'text',
        description: 'How long it plays, from 100ms to 1d. By default it has 10 frames a second.',
      },
      (input) => {
        const ms = parseDuration(input, '1d');
        if (ms < 100) throw invalidOption('the least is 100ms.');
        return ms;
      },
    ),
  },
  prepare(options, kernel) {
    const given = givenPicture(options);
    const seconds = options.duration === undefined ? undefined : options.duration / 1000;
    const maxFrames = Math.min(MAX_FRAMES, Math.floor(MAX_RATE * (seconds ?? Infinity)));
    return {
      minBytes: OVERHEAD_BYTES + frameBytesOf(given ?? pictureOf(1, 1)),
      maxBytes: 1024 * GB,
      make(size, seed) {
        const picture = given ?? fittingPicture(size - OVERHEAD_BYTES, seconds);
        const frameBytes = frameBytesOf(picture);
        const frames = Math.min(maxFrames, Math.floor((size - OVERHEAD_BYTES) / frameBytes));
        const durationMs = options.duration ?? (1000 * frames) / USUAL_RATE;
        const start = head({ picture, frames, durationMs } satisfies Track);
        const pictureBytes = picture.columns * picture.rows * MACROBLOCK.bytes;
        const noise = masked(kernel, keyOf('mp4', seed), MACROBLOCKS, frames * pictureBytes);
        const video = series(frames, frameBytes, (i) => {
          const macroblocks = withCounter(slice(noise, i * pictureBytes, pictureBytes), picture, i + 1);
          return concat([
            frameStart(picture, i),
            slice(macroblocks, MACROBLOCK.headerBytes, pictureBytes - MACROBLOCK.headerBytes),
            FRAME_END,
          ]);
        });
        const fillerBytes = size - start.length - video.size - LARGE_BOX_HEADER_BYTES;
        const why =
          frames === maxFrames
            ? 'the duration, width and height hold no more frames'
            : 'the width and height leave no room for another frame';
        return {
          ...concat([
            start,
            video,
            largeBoxHeader('free', fillerBytes),
            fillerText(kernel, seed, fillerBytes),
          ]),
          warning: fillerWarning(size, fillerBytes, why),
        };
      },
    };
  },
});
