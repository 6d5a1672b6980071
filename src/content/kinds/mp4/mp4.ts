import { parseDuration } from '../../../units/duration.js';
import { GB } from '../../../units/size.js';
import { flagOption, invalidOption, optional, optionalInteger, readNumber } from '../../core/options.js';
import { cardOptions, wantsCard } from '../../pictures/card/options.js';
import type { Sides } from '../../pictures/dimensions.js';
import { defineKind } from '../kind.js';
import { cardVideo } from './card/video.js';
import { MAX_SIDE, MIN_SIDE, type Picture, pictureOf } from './h264.js';
import { noiseVideo } from './noise.js';

const FPS = { type: 'number', minimum: 1, maximum: 120 } as const;

/** The picture that the options fix, if they give a side. The other follows, for 16:9. */
function givenPicture({ width, height }: Sides, minSide: number): Picture | undefined {
  const even = (side: number): number => Math.max(minSide, Math.min(MAX_SIDE, 2 * Math.round(side / 2)));
  for (const [name, side] of Object.entries({ width, height })) {
    if (side !== undefined && side % 2 === 1)
      throw invalidOption(`${name}: ${side} is odd, and H.264 needs an even number.`);
    if (side !== undefined && side < minSide)
      throw invalidOption(`${name}: the least for a card is ${minSide}.`);
  }
  if (width === undefined && height === undefined) return undefined;
  return pictureOf(width ?? even((height! * 16) / 9), height ?? even((width! * 9) / 16));
}

export const mp4 = defineKind({
  name: 'mp4',
  description:
    'An H.264 video that browsers play and seek: faint noise, or a card with a clock and quiet sound.',
  mediaType: 'video/mp4',
  extensions: ['mp4'],
  options: {
    ...cardOptions,
    width: optionalInteger('The width in pixels. By default it follows from the size.', 2, MAX_SIDE),
    height: optionalInteger('The height in pixels. By default it follows from the size.', 2, MAX_SIDE),
    duration: optional(
      {
        type: 'text',
        description: 'How long it plays, from 100ms to 1d. By default it follows from the size.',
      },
      (input) => {
        const ms = parseDuration(input, '1d');
        if (ms < 100) throw invalidOption('the least is 100ms.');
        return ms;
      },
    ),
    fps: optional(
      {
        ...FPS,
        description:
          'Frames a second, such as 25 or 29.97. It implies picture=card, which has 30 by default.',
      },
      (input) => readNumber(input, FPS),
    ),
    audio: optional(
      {
        type: 'boolean',
        description: 'Whether there is quiet sound. A card has it by default, and true implies picture=card.',
      },
      flagOption('').parse,
    ),
  },
  prepare(options, kernel) {
    const { duration, fps, audio, label } = options;
    const maker = wantsCard(options, { fps, 'audio=true': audio || undefined })
      ? cardVideo(kernel, {
          picture: givenPicture(options, MIN_SIDE),
          durationMs: duration,
          fps,
          hasAudio: audio ?? true,
          label,
        })
      : noiseVideo(kernel, givenPicture(options, 2), duration);
    return { ...maker, maxBytes: 1024 * GB };
  },
});
