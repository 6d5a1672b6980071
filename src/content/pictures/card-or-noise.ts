// Chooses between the two pictures that an image or a video can show.
import { BallastError } from '../../errors.js';
import { type Body, type Maker, joinWarnings } from '../core/maker.js';
import { type CardOptions, wantsCard } from './card/options.js';

/** `textWarning` says that the card's text cannot be read, which matters only to a caller who asked for a card. */
export type CardBody = Body & { textWarning?: string };

export interface CardMaker extends Maker {
  minBytes: number;
  make(size: number, seed: string): CardBody;
}

interface Pictures {
  /** The kind's other options that need a card, each undefined unless it is set. */
  implying?: Record<string, unknown>;
  /** Each may refuse the options. */
  card(): CardMaker;
  noise(): Maker & { minBytes: number };
}

function unlessRefused<T>(prepare: () => T): T | undefined {
  try {
    return prepare();
  } catch (error) {
    if (error instanceof BallastError) return undefined;
    throw error;
  }
}

/** The picture that the options ask for. If they ask for none, a card at each size that has room for one, and noise below that. */
export function cardOrNoise(options: CardOptions, pictures: Pictures): Maker {
  if (wantsCard(options, pictures.implying)) {
    const card = pictures.card();
    return {
      ...card,
      make(size, seed) {
        const body = card.make(size, seed);
        return { ...body, warning: joinWarnings(body.textWarning, body.warning) };
      },
    };
  }
  if (options.picture === 'noise') return pictures.noise();
  const card = unlessRefused(pictures.card);
  const noise = card ? unlessRefused(pictures.noise) : pictures.noise();
  if (!noise) return card!;
  const makerOf = (size: number): Maker => (card && size >= card.minBytes ? card : noise);
  return {
    ...(card ?? noise),
    minBytes: Math.min(noise.minBytes, card?.minBytes ?? Infinity),
    bodyBytes: (size) => makerOf(size).bodyBytes?.(size) ?? 0,
    make: (size, seed) =>
      makerOf(size) === card ? card.make(size, seed) : { ...noise.make(size, seed), warning: undefined },
  };
}
