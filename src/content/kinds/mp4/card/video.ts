// A card as a video. The media data is a run of groups: a key frame, the frames up to the next one, and their sound.
import { KB, MB } from '../../../../units/size.js';
import { bits } from '../../../core/binary.js';
import { fillerText, fillerWarning } from '../../../core/filler.js';
import { keyOf } from '../../../core/key.js';
import { joinWarnings } from '../../../core/maker.js';
import { invalidOption } from '../../../core/options.js';
import { concat, unevenSeries } from '../../../core/piece.js';
import type { Kernel } from '../../../kernels/kernel.js';
import type { CardBody, CardMaker } from '../../../pictures/card-or-noise.js';
import { drawCard } from '../../../pictures/card/card.js';
import { VIDEO_COLOURS } from '../../../pictures/card/colours.js';
import { LARGE_BOX_HEADER_BYTES, MAX_VIDEO_BYTES, head, largeBoxHeader } from '../boxes.js';
import { MACROBLOCK, type Picture, decoderConfiguration, golomb } from '../h264.js';
import { lowestLevel } from '../levels.js';
import { SAMPLE_PIXELS, footerOf } from './footer.js';
import { GrainFrames, keyFrames } from './frames.js';
import { FRAME_NUMBER_BITS, encodeKeyFrame } from './intra.js';
import {
  MIN_FRAMES,
  SMALLEST,
  type Timing,
  bytesOf,
  framesIn,
  keyFrameBytes,
  maxMacroblocks,
  planVideo,
  secondsOf,
  timingOf,
} from './plan.js';
import { SOUND_FRAME } from './sound.js';
import { Timeline } from './timeline.js';

/** E.1.1: square pixels, BT.709 in the limited range, no timing, and frames that need no reordering. */
const USABILITY = [
  '1' + bits(8, 1),
  '0',
  '1' + '101' + '0' + '1' + bits(8, 1).repeat(3),
  '00000',
  '11' + [0, 0, 8, 8, 0, 1].map(golomb).join(''),
].join('');
const COARSE = 'At this bit rate, the card is drawn in coarse blocks, and its text may be unreadable.';

export interface VideoOptions {
  picture: Picture | undefined;
  durationMs: number | undefined;
  fps: number | undefined;
  hasAudio: boolean;
  label: string | undefined;
}

function video(
  kernel: Kernel,
  subject: { seed: string; label: string | undefined; bytes: number },
  timing: Timing,
  picture: Picture,
  frames: number,
): CardBody {
  const { seed, bytes: size } = subject;
  const { groupFrames } = timing;
  const grainFrames = frames - Math.ceil(frames / groupFrames);
  const capacity = maxMacroblocks(picture, timing);
  const macroblocksBeside = (keyBytes: number): number =>
    Math.min(
      capacity * grainFrames,
      Math.floor((size - bytesOf(timing, frames, keyBytes, 0)) / MACROBLOCK.bytes),
    );
  const footer = footerOf(picture, macroblocksBeside(0) / grainFrames);
  const footerTop = MACROBLOCK.side * footer.clock.row;
  const card = drawCard(subject, {
    ...picture,
    space: VIDEO_COLOURS,
    samplePixels: SAMPLE_PIXELS,
    footerTop,
  });
  const fine = encodeKeyFrame(kernel, card.layout, picture, footer.clock, false);
  const isCoarse = macroblocksBeside(fine.bytes.length) < grainFrames;
  const key = isCoarse ? encodeKeyFrame(kernel, card.layout, picture, footer.clock, true) : fine;

  const grain = new GrainFrames(
    kernel,
    keyOf('mp4 card', seed),
    card.layout,
    picture,
    footer.grain,
    groupFrames,
  );
  const timeline = new Timeline(
    timing,
    frames,
    key.bytes.length,
    macroblocksBeside(key.bytes.length),
    (count) => grain.bytesOf(count),
  );
  const seconds = secondsOf(timing, frames);
  const keyFrame = keyFrames(kernel, key, footer.clock, card.layout, seconds);
  const data = unevenSeries(
    timeline.groups,
    (group) => timeline.offsetOf(group),
    (group) => {
      const first = timeline.grainFramesBefore(group);
      const start = timeline.grainBytesBefore(first);
      const between = unevenSeries(
        timeline.grainFramesBefore(group + 1) - first,
        (i) => timeline.grainBytesBefore(first + i) - start,
        (i) => {
          const before = timeline.macroblocksBefore(first + i);
          return grain.frame(i + 1, before, timeline.macroblocksBefore(first + i + 1) - before);
        },
      );
      const sound = Buffer.alloc(SOUND_FRAME.length * timeline.soundFramesIn(group), SOUND_FRAME);
      return concat([keyFrame(group, Math.floor(secondsOf(timing, group * groupFrames))), between, sound]);
    },
  );
  const fps = 1 / secondsOf(timing, 1);
  const groupBytes = key.bytes.length + (groupFrames - 1) * timeline.largestGrainBytes;
  const level = lowestLevel({
    picture,
    fps,
    bitsPerSecond: (8 * groupBytes * fps) / groupFrames,
    largestFrameBytes: Math.max(key.bytes.length, timeline.largestGrainBytes),
  });
  const configuration = decoderConfiguration(picture, level, {
    frameNumberBits: FRAME_NUMBER_BITS,
    usability: USABILITY,
  });
  const start = head(timeline.tracks(picture, configuration), Math.round(1000 * seconds), data.size);
  const fillerBytes = size - start.size - data.size - LARGE_BOX_HEADER_BYTES;
  return {
    ...concat([start, data, largeBoxHeader('free', fillerBytes), fillerText(kernel, seed, fillerBytes)]),
    warning: fillerWarning(size, fillerBytes, 'the duration, width and height hold no more grain'),
    textWarning: joinWarnings(card.warning, isCoarse ? COARSE : undefined),
  };
}

export function cardVideo(
  kernel: Kernel,
  { picture, durationMs, fps = 30, hasAudio, label }: VideoOptions,
): CardMaker {
  const timing = timingOf(fps, hasAudio);
  const frames = durationMs === undefined ? undefined : framesIn(timing, durationMs / 1000);
  if (frames !== undefined && frames < MIN_FRAMES)
    throw invalidOption(`duration: at ${fps} frames a second, it has fewer than ${MIN_FRAMES} frames.`);
  return {
    minBytes: bytesOf(timing, frames ?? MIN_FRAMES, keyFrameBytes(picture ?? SMALLEST).coarse),
    maxBytes: MAX_VIDEO_BYTES,
    // Most of it is the key frame, which is made once.
    bodyBytes: (size) => 64 * KB + Math.min(size, picture ? 2 * MB : 512 * KB),
    make(size, seed) {
      const plan = planVideo(size, timing, { picture, frames });
      return video(kernel, { seed, label, bytes: size }, timing, plan.picture, plan.frames);
    },
  };
}
