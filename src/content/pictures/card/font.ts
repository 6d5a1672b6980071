// Turns text into straight strokes, in the units of glyphs.ts.
import { GLYPHS, MARKS } from './glyphs.js';

export const CAP_HEIGHT = 12;
export const STROKE_RADIUS = 1.08;
/** Between the middles of two letters' nearest strokes. */
const GAP = 3.7;
const SMALL_HEIGHT = 8.6;
const CEDILLA = '\u0327';
/** How far a cubic curve's control points lie along the tangents of the quarter ellipse that it stands for. */
const ROUNDNESS = 0.56;

interface Glyph {
  width: number;
  /** The x and y of both ends of each stroke. */
  strokes: number[];
}

/** The control points and the end of the cubic curve that a command draws from a point. */
function curveOf(command: string, [x, y]: number[], [a, b, c, d]: number[]): number[] {
  const between = (from: number, to: number, share: number): number => from + (to - from) * share;
  if (command === 'H') return [between(x!, a!, ROUNDNESS), y!, a!, between(b!, y!, ROUNDNESS), a!, b!];
  if (command === 'V') return [x!, between(y!, b!, ROUNDNESS), between(a!, x!, ROUNDNESS), b!, a!, b!];
  return [
    between(x!, a!, 2 / 3),
    between(y!, b!, 2 / 3),
    between(c!, a!, 2 / 3),
    between(d!, b!, 2 / 3),
    c!,
    d!,
  ];
}

/** Each curve becomes `steps` strokes. */
function trace(path: string, steps: number): Glyph {
  const glyph: Glyph = { width: 0, strokes: [] };
  let pen = [0, 0];
  const lineTo = (point: number[]): void => {
    glyph.strokes.push(...pen, ...point);
    pen = point;
  };
  for (const [, command, list] of path.matchAll(/([A-Z])([^A-Z]+)/g)) {
    const numbers = list!.split(' ').map(Number);
    if (command === 'M') pen = numbers;
    else if (command === 'L') lineTo(numbers);
    else {
      const points = [...pen, ...curveOf(command!, pen, numbers)];
      for (let step = 1; step <= steps; step++) {
        const t = step / steps;
        const s = 1 - t;
        const weights = [s * s * s, 3 * s * s * t, 3 * s * t * t, t * t * t];
        lineTo(
          [0, 1].map((axis) => weights.reduce((sum, weight, i) => sum + weight * points[2 * i + axis]!, 0)),
        );
      }
    }
    glyph.width = Math.max(glyph.width, pen[0]!);
  }
  return glyph;
}

/** Only the Latin letters are taken apart, whose decompositions no version of Unicode will change. */
function partsOf(character: string): string[] {
  const [letter = '', ...marks] = character <= '\u017f' ? character.normalize('NFD') : character;
  const isKnown = letter in GLYPHS && marks.every((mark) => mark in MARKS);
  return isKnown ? [letter === 'i' && marks.length > 0 ? 'ı' : letter, ...marks] : ['\ufffd'];
}

export function canDraw(character: string): boolean {
  return partsOf(character)[0] !== '\ufffd';
}

const traced = new Map<number, Map<string, Glyph>>();

function glyphOf(character: string, steps: number): Glyph {
  const glyphs = traced.get(steps) ?? traced.set(steps, new Map()).get(steps)!;
  const known = glyphs.get(character);
  if (known) return known;
  if (character !== '\ufffd' && !canDraw(character)) return glyphOf('\ufffd', steps);
  const [letter = '', ...marks] = partsOf(character);
  const glyph = trace(GLYPHS[letter]!, steps);
  for (const mark of marks) {
    const top = mark === CEDILLA ? 0 : /[A-Zdlt]/.test(letter) ? CAP_HEIGHT : SMALL_HEIGHT;
    glyph.strokes.push(
      ...trace(MARKS[mark]!, steps).strokes.map((at, i) => at + (i % 2 === 0 ? glyph.width / 2 : top)),
    );
  }
  glyphs.set(character, glyph);
  return glyph;
}

/** What a character takes of a line. */
export function advanceOf(character: string): number {
  return glyphOf(character, 2).width + GAP;
}

export function widthOf(text: string): number {
  let width = 2 * STROKE_RADIUS - GAP;
  for (const character of text) width += advanceOf(character);
  return width;
}

export type DrawStroke = (x0: number, y0: number, x1: number, y1: number, radius: number) => void;

/** Draws a line of text whose capitals are `height` high, from its left edge and its baseline. Here y runs down. */
export function drawText(
  text: string,
  left: number,
  baseline: number,
  height: number,
  draw: DrawStroke,
  samplePixels = 1,
): void {
  const scale = height / CAP_HEIGHT;
  const samples = height / samplePixels;
  const steps = samples > 240 ? 12 : samples > 96 ? 6 : samples > 48 ? 4 : samples > 16 ? 3 : 2;
  let x = left + STROKE_RADIUS * scale;
  for (const character of text) {
    const { width, strokes } = glyphOf(character, steps);
    for (let i = 0; i < strokes.length; i += 4) {
      const y0 = baseline - strokes[i + 1]! * scale;
      const y1 = baseline - strokes[i + 3]! * scale;
      draw(x + strokes[i]! * scale, y0, x + strokes[i + 2]! * scale, y1, STROKE_RADIUS * scale);
    }
    x += (width + GAP) * scale;
  }
}
