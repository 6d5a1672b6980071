// Chooses what the caller left open about a video: its picture and its length.
import { largest } from '../../../../units/search.js';
import { MB } from '../../../../units/size.js';
import { MACROBLOCK, MIN_SIDE, type Picture, pictureOf } from '../h264.js';
import { MAX_BITS_PER_SECOND } from '../levels.js';
import { footerOf } from './footer.js';
import { MAX_FRAME_OVERHEAD_BYTES } from './frames.js';
import { FRAME_SAMPLES, SAMPLE_RATE, SOUND_FRAME } from './sound.js';

/** A group is a key frame and the frames up to the next. It needs one of those, for the grain. */
export const MIN_FRAMES = 2;
const MAX_SECONDS = 86_400;
const USUAL = { bytes: 100 * MB, seconds: 120 };
/** The sides that people know, and the least Mbit/s at which each is chosen. */
const LADDER = [
  [3840, 2160, 35],
  [1920, 1080, 3],
  [1280, 720, 1.2],
  [854, 480, 0.7],
  [640, 360, 0.35],
  [426, 240, 0],
  [256, 144, 0],
] as const;
export const SMALLEST = pictureOf(2 * MIN_SIDE, MIN_SIDE);
/** The most that the boxes take: in all, and for each frame and group in their tables. */
const BOX_BYTES = { fixed: 1280, frame: 4, group: 32 };

export interface Timing {
  /** A frame lasts `frameTicks`. */
  ticksPerSecond: number;
  frameTicks: number;
  groupFrames: number;
  hasAudio: boolean;
}

export function timingOf(fps: number, hasAudio: boolean): Timing {
  const whole = Math.round(fps);
  // 29.97 and its kin stand for 1,000 in 1,001.
  const isSlowed = fps !== whole && Math.abs(fps - whole / 1.001) < 0.006;
  const ticksPerSecond = isSlowed ? 1000 * whole : Math.round(1000 * fps);
  return {
    ticksPerSecond,
    frameTicks: isSlowed ? 1001 : 1000,
    groupFrames: Math.max(MIN_FRAMES, whole),
    hasAudio,
  };
}

export function secondsOf({ ticksPerSecond, frameTicks }: Timing, frames: number): number {
  return (frames * frameTicks) / ticksPerSecond;
}

export function framesIn({ ticksPerSecond, frameTicks }: Timing, seconds: number): number {
  return Math.round((seconds * ticksPerSecond) / frameTicks);
}

export function samplesIn({ ticksPerSecond, frameTicks }: Timing, frames: number): number {
  return Math.round((frames * frameTicks * SAMPLE_RATE) / ticksPerSecond);
}

export function soundFramesIn(timing: Timing, frames: number): number {
  return timing.hasAudio ? Math.ceil(samplesIn(timing, frames) / FRAME_SAMPLES) : 0;
}

/** A key frame is never larger than this when it is coarse, and seldom larger than `fine` otherwise. */
export function keyFrameBytes(picture: Picture): { coarse: number; fine: number } {
  const macroblocks = picture.columns * picture.rows;
  const { columns, rows } = footerOf(picture, 1).clock;
  const clockBytes = columns * rows * MACROBLOCK.bytes;
  const coarse = 16 + clockBytes + 10 * macroblocks + 7 * Math.min(macroblocks, 400);
  return { coarse, fine: coarse + 12 * Math.min(macroblocks, 2000) };
}

/** What a video takes, at the most, with key frames of this size and so many raw macroblocks in each other frame. */
export function bytesOf(timing: Timing, frames: number, keyBytes: number, macroblocks = 1): number {
  const groups = Math.ceil(frames / timing.groupFrames);
  return (
    BOX_BYTES.fixed +
    BOX_BYTES.frame * frames +
    (BOX_BYTES.group + keyBytes) * groups +
    (MAX_FRAME_OVERHEAD_BYTES + macroblocks * MACROBLOCK.bytes) * (frames - groups) +
    SOUND_FRAME.length * soundFramesIn(timing, frames)
  );
}

/** The most raw macroblocks in a frame: what the footer holds, and the highest level allows. */
export function maxMacroblocks(picture: Picture, timing: Timing): number {
  const { columns, rows } = footerOf(picture, Infinity).grain;
  return Math.min(
    columns * rows,
    Math.floor((0.98 * MAX_BITS_PER_SECOND * secondsOf(timing, 1)) / 8 / MACROBLOCK.bytes),
  );
}

/** A larger file is both longer and richer. Past the usual one, it is mostly longer. */
function usualSeconds(size: number): number {
  const root = Math.sqrt(size / USUAL.bytes);
  return Math.min(
    MAX_SECONDS,
    Math.max(1, Math.round(USUAL.seconds * (root < 1 ? root : root * Math.sqrt(root)))),
  );
}

export function planVideo(
  size: number,
  timing: Timing,
  given: { picture?: Picture; frames?: number },
): { picture: Picture; frames: number } {
  const usualFrames = given.frames ?? Math.max(MIN_FRAMES, framesIn(timing, usualSeconds(size)));
  const megabits = (8 * size) / secondsOf(timing, usualFrames) / 1e6;
  const fits = (picture: Picture, frames: number): boolean =>
    bytesOf(timing, frames, keyFrameBytes(picture).fine) <= size;
  // A small file gets a shorter time before it gets a picture that is too small for its label.
  const leastFrames = given.frames ?? Math.ceil(usualFrames / 3);
  const picture =
    given.picture ??
    LADDER.filter(([, , least]) => megabits >= least)
      .map(([width, height]) => pictureOf(width, height))
      .find((picture) => fits(picture, Math.max(MIN_FRAMES, leastFrames))) ??
    SMALLEST;
  if (given.frames !== undefined) return { picture, frames: given.frames };
  const filling = Math.ceil(
    (size / MACROBLOCK.bytes / maxMacroblocks(picture, timing)) *
      (timing.groupFrames / (timing.groupFrames - 1)),
  );
  const wanted = Math.min(framesIn(timing, MAX_SECONDS), Math.max(usualFrames, filling));
  return {
    picture,
    frames: Math.max(
      MIN_FRAMES,
      largest(wanted, (frames) => fits(picture, frames)),
    ),
  };
}
