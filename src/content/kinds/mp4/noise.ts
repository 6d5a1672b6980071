// A video of noise. Its frames have one size and lie in one chunk, so the index has the same length for any number of them.
import { gcd } from '../../../units/gcd.js';
import { KB } from '../../../units/size.js';
import { fillerText, fillerWarning } from '../../core/filler.js';
import { keyOf } from '../../core/key.js';
import { type Maker, joinWarnings } from '../../core/maker.js';
import { masked } from '../../core/masked.js';
import { invalidOption } from '../../core/options.js';
import { concat, series, slice } from '../../core/piece.js';
import type { Quirks } from '../../core/quirks.js';
import type { Kernel } from '../../kernels/kernel.js';
import type { Sides } from '../../pictures/dimensions.js';
import {
  LARGE_BOX_HEADER_BYTES,
  MAX_VIDEO_BYTES,
  type Track,
  box,
  head,
  largeBoxHeader,
  videoDescription,
  words,
} from './boxes.js';
import { withCounter } from './counter.js';
import {
  FRAME_END,
  MACROBLOCK,
  MACROBLOCKS,
  MAX_SIDE,
  MIN_SIDE,
  type Picture,
  decoderConfiguration,
  frameBytesOf,
  frameStart,
  pictureOf,
} from './h264.js';
import { MAX_BITS_PER_SECOND, lowestLevel } from './levels.js';
import { givenPicture } from './sides.js';

const USUAL_RATE = 10;
const MAX_RATE = 60;
/** With this many frames, the part of one that does not fit is under 5% of the file. */
const MIN_FRAMES = 25;
const USUAL_FRAMES = 250;
/** Players keep an entry in memory for each frame. */
const MAX_FRAMES = 2_000_000;
/** 1280 by 720 by default, and up to 4096 by 2304 where a duration needs it. */
const USUAL_MACROBLOCKS = 3600;
const MAX_MACROBLOCKS = 36_864;
/** The longest that the head gets. */
const MAX_HEAD_BYTES = 660;
const OVERHEAD_BYTES = MAX_HEAD_BYTES + LARGE_BOX_HEADER_BYTES;
const SMALLEST_PLAYABLE = pictureOf(MIN_SIDE, MIN_SIDE);
const PAST_LEVELS = `more would pass the ${MAX_BITS_PER_SECOND / 1e6} Mbit/s of the highest H.264 level. Use a longer duration, or picture=card`;

/** A picture near 16:9 that gives enough frames, but with a duration no more than can be shown in it. */
function fittingPicture(room: number, seconds: number | undefined, minSide: number): Picture {
  const wanted =
    seconds === undefined
      ? Math.min(USUAL_FRAMES, room / (40 * KB))
      : Math.min(USUAL_RATE * seconds, room / (3 * KB));
  const frames = Math.min(Math.max(MIN_FRAMES, wanted), Math.max(1, MAX_RATE * (seconds ?? Infinity)));
  const macroblocks = Math.min(
    seconds === undefined ? USUAL_MACROBLOCKS : MAX_MACROBLOCKS,
    room / frames / MACROBLOCK.bytes,
  );
  const least = Math.ceil(minSide / MACROBLOCK.side);
  const rows = Math.max(least, Math.floor(Math.sqrt((macroblocks * 9) / 16)));
  const columns = Math.max(least, Math.min(MAX_SIDE / MACROBLOCK.side, Math.floor(macroblocks / rows)));
  return pictureOf(columns * MACROBLOCK.side, rows * MACROBLOCK.side);
}

/** Level 5.1, or 6 for larger frames, unless the bit rate needs a higher one. */
function levelOf(picture: Picture, fps: number, { unboundedNoise }: Quirks): number {
  const usual = picture.columns * picture.rows <= MAX_MACROBLOCKS ? 51 : 60;
  const largestFrameBytes = frameBytesOf(picture);
  const needed = lowestLevel({ picture, fps, bitsPerSecond: 8 * largestFrameBytes * fps, largestFrameBytes });
  return unboundedNoise ? usual : Math.max(usual, needed);
}

/** The largest video whose bit rate the highest level holds. It is Infinity if no size can pass that. */
function largestWithinLevels(
  given: Picture | undefined,
  seconds: number | undefined,
  maxFrames: number,
): number {
  const allowedBytes = (MAX_BITS_PER_SECOND / 8) * (seconds ?? 1);
  if (!given) return seconds === undefined ? Infinity : OVERHEAD_BYTES + Math.floor(allowedBytes);
  const frameBytes = frameBytesOf(given);
  const frames = Math.floor(allowedBytes / frameBytes);
  if (frames >= (seconds === undefined ? USUAL_RATE : maxFrames)) return Infinity;
  if (seconds !== undefined && frames > 0) return OVERHEAD_BYTES + (frames + 1) * frameBytes - 1;
  throw invalidOption(
    `Noise at ${given.width} by ${given.height} passes the ${MAX_BITS_PER_SECOND / 1e6} Mbit/s of the highest H.264 level. Use picture=card, or a duration that gives fewer frames a second.`,
  );
}

/**
 * The track's clock ticks 1,000 times a second for each frame that there is, so a frame lasts as many ticks as the video has
 * milliseconds. That keeps the frame rate constant and the duration exact. Both are divided by their common factor.
 */
function trackOf(picture: Picture, frames: number, durationMs: number, level: number): Track {
  const factor = gcd(frames, durationMs);
  return {
    sides: picture,
    ticksPerSecond: (1000 * frames) / factor,
    ticks: (frames * durationMs) / factor,
    description: videoDescription(picture, decoderConfiguration(picture, level)),
    tables: (dataAt) => [
      box('stts', words(0, 1, frames, durationMs / factor)),
      box('stsc', words(0, 1, 1, frames, 1)),
      box('stsz', words(0, frameBytesOf(picture), frames)),
      box('stco', words(0, 1, dataAt)),
    ],
  };
}

function playbackWarning(picture: Picture, fps: number): string | undefined {
  const faults = [
    fps < USUAL_RATE / 2 && `has ${Number(fps.toPrecision(2))} frames a second`,
    Math.min(picture.width, picture.height) < MIN_SIDE &&
      `is ${picture.width} by ${picture.height}, and some decoders need ${MIN_SIDE} by ${MIN_SIDE}`,
  ].filter(Boolean);
  return faults.length > 0
    ? `This video of noise ${faults.join(', and ')}. For one that plays as videos do, use picture=card.`
    : undefined;
}

export function noiseVideo(
  kernel: Kernel,
  sides: Sides,
  givenMs: number | undefined,
  quirks: Quirks,
): Maker & { minBytes: number } {
  const seconds = givenMs === undefined ? undefined : givenMs / 1000;
  const maxFrames = Math.min(MAX_FRAMES, Math.floor(MAX_RATE * (seconds ?? Infinity)));
  const given = givenPicture(sides, 2);
  const playable = givenPicture(sides, 2, MIN_SIDE) ?? SMALLEST_PLAYABLE;
  const pictureIn = (room: number): Picture => {
    const isPlayable = !quirks.unboundedNoise && frameBytesOf(playable) <= room;
    if (given) return isPlayable ? playable : given;
    return fittingPicture(room, seconds, isPlayable ? MIN_SIDE : 1);
  };
  const levelBytes = quirks.unboundedNoise ? Infinity : largestWithinLevels(given, seconds, maxFrames);
  return {
    minBytes: OVERHEAD_BYTES + frameBytesOf(given ?? pictureOf(1, 1)),
    maxBytes: Math.min(MAX_VIDEO_BYTES, levelBytes),
    maxBytesCause: levelBytes < MAX_VIDEO_BYTES ? PAST_LEVELS : undefined,
    bodyBytes: () => 64 * KB,
    make(size, seed) {
      const picture = pictureIn(size - OVERHEAD_BYTES);
      const frameBytes = frameBytesOf(picture);
      const frames = Math.min(maxFrames, Math.floor((size - OVERHEAD_BYTES) / frameBytes));
      const durationMs = givenMs ?? (1000 * frames) / USUAL_RATE;
      const fps = (1000 * frames) / durationMs;
      const start = head(
        [trackOf(picture, frames, durationMs, levelOf(picture, fps, quirks))],
        durationMs,
        frames * frameBytes,
      );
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
      const fillerBytes = size - start.size - video.size - LARGE_BOX_HEADER_BYTES;
      const why =
        frames === maxFrames
          ? 'the duration, width and height hold no more frames'
          : 'the width and height leave no room for another frame';
      return {
        ...concat([start, video, largeBoxHeader('free', fillerBytes), fillerText(kernel, seed, fillerBytes)]),
        warning: joinWarnings(fillerWarning(size, fillerBytes, why), playbackWarning(picture, fps)),
      };
    },
  };
}
