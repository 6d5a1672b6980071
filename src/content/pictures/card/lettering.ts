// Breaks a card's label into lines, as large as its room allows.
import { CAP_HEIGHT, advanceOf, widthOf } from './font.js';

/** From one baseline to the next, in heights of a capital. */
export const LEADING = 1.55;
const MAX_LINES = 4;
/** One more line must make the letters this much larger to be worth it, and more if it cuts a word. */
const GAIN = { atSeparator: 1.25, inWord: 2.2 };

export interface Lettering {
  lines: string[];
  /** Of a capital, in pixels. */
  height: number;
}

/** Joins pieces into `count` lines of about one width. A line ends where that is nearest to its share. */
function balanced(pieces: readonly string[], count: number): string[] {
  const widths = pieces.map((piece) => [...piece].reduce((sum, character) => sum + advanceOf(character), 0));
  const share = widths.reduce((sum, width) => sum + width) / count;
  const lines = Array<string>(count).fill('');
  let before = 0;
  for (const [i, piece] of pieces.entries()) {
    lines[Math.floor((before + widths[i]! / 2) / share)] += piece;
    before += widths[i]!;
  }
  return lines.map((line) => line.trim()).filter((line) => line !== '');
}

export function letter(label: string, room: { width: number; height: number; maxHeight: number }): Lettering {
  const sized = (lines: string[]): Lettering => ({
    lines,
    height: Math.min(
      room.maxHeight,
      room.height / (1 + LEADING * (lines.length - 1)),
      (CAP_HEIGHT * room.width) / Math.max(...lines.map(widthOf)),
    ),
  });
  let best = sized([label]);
  for (const [pieces, gain] of [
    [label.split(/(?<=[ /_-])/), GAIN.atSeparator],
    [[...label], GAIN.inWord],
  ] as const) {
    for (
      let count = 2;
      count <= Math.min(MAX_LINES, pieces.length) && gain * best.height < room.maxHeight;
      count++
    ) {
      const other = sized(balanced(pieces, count));
      if (other.height > gain * best.height) best = other;
    }
  }
  return best;
}
