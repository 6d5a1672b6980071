// A card is painted in tones from 0 to 255, and its seed gives each tone a colour. Near tones have near colours, so a
// format can blend edges and add grain without knowing what the colours are.
import { fractions, keyOf } from '../../core/key.js';

/** Each leaves room for grain on both sides. */
export const TONE = { accent: 14, deep: 68, vivid: 160, white: 242 };

type Colour = [number, number, number];

/** Turns red, green and blue into a format's three channels, as a row of weights and an offset for each. */
export type ColourSpace = readonly (readonly [number, number, number, number])[];

export const RGB: ColourSpace = [
  [1, 0, 0, 0],
  [0, 1, 0, 0],
  [0, 0, 1, 0],
];
export const BGR: ColourSpace = [...RGB].reverse();
/** JFIF's YCbCr. */
export const JPEG_COLOURS: ColourSpace = [
  [0.299, 0.587, 0.114, 0],
  [-0.1687, -0.3313, 0.5, 128],
  [0.5, -0.4187, -0.0813, 128],
];
/** BT.709, in the limited range. */
export const VIDEO_COLOURS: ColourSpace = [
  [0.1826, 0.6142, 0.062, 16],
  [-0.1006, -0.3386, 0.4392, 128],
  [0.4392, -0.3989, -0.0403, 128],
];

/** Colours that keep white letters clear, in the order of their hues. */
// prettier-ignore
const GROUNDS: Colour[] = [
  [220, 50, 60], [232, 88, 30], [200, 122, 14], [96, 150, 28], [24, 156, 84], [14, 150, 140],
  [16, 140, 196], [40, 104, 230], [92, 80, 228], [146, 62, 220], [196, 48, 180], [224, 48, 120],
];
// prettier-ignore
const ACCENTS: Colour[] = [
  [244, 208, 60], [244, 160, 70], [244, 150, 170], [170, 230, 90], [100, 228, 200], [120, 200, 244], [204, 176, 244],
];
const WHITE: Colour = [244, 244, 240];
const BLACK: Colour = [12, 12, 24];

function mixed(from: Colour, to: Colour, share: number): Colour {
  return from.map((value, i) => value + (to[i]! - value) * share) as Colour;
}

/** A colour between two of the grounds. `hue` counts them, and wraps around. */
function groundAt(hue: number): Colour {
  const first = Math.floor(hue);
  return mixed(GROUNDS[first % GROUNDS.length]!, GROUNDS[(first + 1) % GROUNDS.length]!, hue - first);
}

/** Writes 4 bytes for each tone: its three channels, and a spare. */
export function writeColours(table: Uint8Array, seed: string, space: ColourSpace): void {
  const fraction = fractions(keyOf('card colours', seed));
  const hue = GROUNDS.length * (1 + fraction(0));
  const turn = (fraction(1) < 0.5 ? -1 : 1) * (0.8 + 2.2 * fraction(2));
  const deep = mixed(groundAt(hue + turn), BLACK, 0.3 + 0.35 * fraction(3));
  const vivid = groundAt(hue);
  const accent = ACCENTS[Math.floor(fraction(4) * ACCENTS.length)]!;
  const stops: [number, Colour][] = [
    [0, accent],
    [TONE.accent + 10, mixed(accent, deep, 0.1)],
    [TONE.deep - 10, mixed(deep, BLACK, 0.12)],
    [TONE.vivid, vivid],
    [TONE.white - 10, mixed(WHITE, vivid, 0.08)],
    [255, WHITE],
  ];
  for (const [channel, [red, green, blue, offset]] of space.entries()) {
    const levels = stops.map(
      ([, colour]) => red * colour[0] + green * colour[1] + blue * colour[2] + offset + 0.5,
    );
    for (let i = 1; i < stops.length; i++) {
      const from = stops[i - 1]![0];
      const to = stops[i]![0];
      const slope = (levels[i]! - levels[i - 1]!) / (to - from);
      for (let tone = from; tone <= to; tone++)
        table[4 * tone + channel] = levels[i - 1]! + slope * (tone - from);
    }
  }
}

/** The colours of every `step`th tone, as a palette with `entryBytes` for each. */
export function paletteOf(seed: string, space: ColourSpace, entryBytes = 3, step = 1): Buffer {
  const table = Buffer.allocUnsafe(1024).fill(0);
  writeColours(table, seed, space);
  const palette = Buffer.allocUnsafe((256 / step) * entryBytes);
  for (let i = 0; i < palette.length; i++)
    palette[i] = table[4 * step * Math.floor(i / entryBytes) + (i % entryBytes)]!;
  return palette;
}
