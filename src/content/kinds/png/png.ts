import { cardOrNoise } from '../../pictures/card-or-noise.js';
import { cardOptions } from '../../pictures/card/options.js';
import { sideOptions } from '../../pictures/dimensions.js';
import { defineKind } from '../kind.js';
import { pngCard } from './card.js';
import { pngNoise } from './noise.js';

export const png = defineKind({
  name: 'png',
  description: 'A PNG picture: a card, or noise.',
  mediaType: 'image/png',
  extensions: ['png'],
  options: { ...cardOptions('card'), ...sideOptions },
  prepare: (options, kernel, quirks) =>
    cardOrNoise(options, {
      card: () => pngCard(kernel, options),
      noise: () => pngNoise(kernel, options, quirks),
    }),
});
