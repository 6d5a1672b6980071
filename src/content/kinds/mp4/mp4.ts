import { parseDuration } from '../../../units/duration.js';
import { flagOption, invalidOption, optional, optionalInteger, readNumber } from '../../core/options.js';
import { cardOrNoise } from '../../pictures/card-or-noise.js';
import { cardOptions } from '../../pictures/card/options.js';
import { defineKind } from '../kind.js';
import { cardVideo } from './card/video.js';
import { MAX_SIDE, MIN_SIDE } from './h264.js';
import { noiseVideo } from './noise.js';
import { givenPicture } from './sides.js';

const FPS = { type: 'number', minimum: 1, maximum: 120 } as const;

export const mp4 = defineKind({
  name: 'mp4',
  description:
    'An H.264 video that browsers play and seek: a card with a clock and quiet sound, or faint noise.',
  mediaType: 'video/mp4',
  extensions: ['mp4'],
  options: {
    ...cardOptions('card'),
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
  prepare(options, kernel, quirks) {
    const { duration: durationMs, fps, audio, label } = options;
    return cardOrNoise(options, {
      implying: { fps, 'audio=true': audio || undefined },
      card: () =>
        cardVideo(kernel, {
          picture: givenPicture(options, MIN_SIDE),
          durationMs,
          fps,
          hasAudio: audio ?? true,
          label,
        }),
      noise: () => noiseVideo(kernel, options, durationMs, quirks),
    });
  },
});
