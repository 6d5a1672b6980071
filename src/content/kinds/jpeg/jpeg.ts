import { dateOption, optionalInteger } from '../../core/options.js';
import { cardOrNoise } from '../../pictures/card-or-noise.js';
import { cardOptions } from '../../pictures/card/options.js';
import { sideOptions } from '../../pictures/dimensions.js';
import { defineKind } from '../kind.js';
import { jpegNoise } from './noise.js';
import { photo } from './photo.js';

export const jpeg = defineKind({
  name: 'jpeg',
  description: 'A baseline JPEG picture: a card that stands for a photo, or coloured noise.',
  mediaType: 'image/jpeg',
  extensions: ['jpg', 'jpeg'],
  options: {
    ...cardOptions('card'),
    ...sideOptions,
    orientation: optionalInteger(
      'How the card is stored, as EXIF numbers it. It implies picture=card.',
      1,
      8,
    ),
    created: dateOption(
      'When the photo was taken, for its EXIF data. By default the seed draws it. It implies picture=card.',
    ),
  },
  prepare: (options, kernel, quirks) =>
    cardOrNoise(options, {
      implying: { orientation: options.orientation, created: options.created },
      card: () => photo(kernel, options),
      noise: () => jpegNoise(kernel, options, quirks),
    }),
});
