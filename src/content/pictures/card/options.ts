import { quote } from '../../../errors.js';
import { type Option, codePointName, invalidOption, optional, optionalChoice } from '../../core/options.js';
import { canDraw } from './font.js';

export const MAX_LABEL_CHARACTERS = 64;

function readLabel(input: string): string {
  const label = input.normalize('NFC').trim();
  const characters = [...label];
  if (characters.length < 1 || characters.length > MAX_LABEL_CHARACTERS)
    throw invalidOption(
      `it has ${characters.length} characters, and must have 1 to ${MAX_LABEL_CHARACTERS}.`,
    );
  const unknown = characters.find((character) => !canDraw(character));
  if (unknown === undefined) return label;
  throw invalidOption(
    `a card cannot show ${quote(unknown)} (${codePointName(unknown)}). It has printable ASCII, and Latin letters with the usual accents.`,
  );
}

export interface CardOptions {
  picture: 'card' | 'noise' | undefined;
  label: string | undefined;
}

/** `usual` is what the kind shows when no picture is given. */
export function cardOptions(usual: 'card' | 'noise'): {
  [Name in keyof CardOptions]: Option<CardOptions[Name]>;
} {
  return {
    picture: optionalChoice(
      'A card has the colours of its seed and shows its label, so files can be told apart. Noise does not compress.',
      ['card', 'noise'],
      usual,
    ),
    label: optional(
      {
        type: 'text',
        description: 'The large text on the card. By default it is the seed. It implies picture=card.',
      },
      readLabel,
    ),
  };
}

/** Whether the options ask for a card. `implying` has the kind's other options that need one, each undefined unless it is set. */
export function wantsCard({ picture, label }: CardOptions, implying: Record<string, unknown> = {}): boolean {
  const [name] = Object.entries({ label, ...implying }).find(([, value]) => value !== undefined) ?? [];
  if (name !== undefined && picture === 'noise')
    throw invalidOption(`${name} needs a card, so it does not go with picture=noise.`);
  return picture === 'card' || name !== undefined;
}
