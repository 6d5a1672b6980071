// The card: the one picture that every format draws. It has a ground and discs in the seed's colours, a border, a marked
// top-left corner, its label in large letters, and under that a caption.
import { formatBytes } from '../../../units/format.js';
import { fractions, keyOf } from '../../core/key.js';
import type { Sides } from '../dimensions.js';
import { type ColourSpace, TONE, writeColours } from './colours.js';
import { CAP_HEIGHT, drawText, widthOf } from './font.js';
import { LEADING, letter } from './lettering.js';
import { MAX_LABEL_CHARACTERS } from './options.js';
import { Scene } from './scene.js';

/** Capitals of fewer samples than this cannot be read. */
const MIN_LETTER_SAMPLES = 5;

/** What a file's cards say. */
export interface Subject {
  seed: string;
  label: string | undefined;
  /** The size of the whole file. */
  bytes: number;
  /** Which of a document's pictures this is, from 1. */
  page?: number;
}

/** How a format wants a card. The sides are those that it stores. */
export interface Canvas extends Required<Sides> {
  space: ColourSpace;
  /** The side of a sample. */
  samplePixels?: number;
  orientation?: number;
  /** From here down, the card is plain within its border, in the tone `deep`. */
  footerTop?: number;
}

export interface Card {
  /** The kernel's layout. */
  layout: Buffer;
  warning?: string;
}

export function borderOf({ width, height }: Required<Sides>, samplePixels = 1): number {
  const side = Math.min(width, height);
  return side < 16 * samplePixels ? 0 : samplePixels * Math.max(1, Math.round((0.018 * side) / samplePixels));
}

/** The end of a long seed is what tells a job's files apart. */
function labelOf({ label, seed }: Subject): string {
  const characters = [...(label ?? seed)];
  if (characters.length <= MAX_LABEL_CHARACTERS) return characters.join('');
  return `...${characters.slice(3 - MAX_LABEL_CHARACTERS).join('')}`;
}

/** Discs of light and shade, and one in the accent's colour that keeps clear of the text and the corner. */
function drawGround(scene: Scene, { seed, page = 0 }: Subject, height: number): void {
  const { width } = scene;
  const side = Math.min(width, height);
  const fraction = fractions(keyOf('card', seed));
  let draws = 100 * page;
  const between = (low: number, high: number): number => low + (high - low) * fraction(draws++);
  const disc = (x: number, y: number, radius: number, tone: number, opacity?: number): void =>
    scene.line(x, y, x, y, radius, tone, opacity);
  if (between(0, 1) < 0.5) scene.fill(TONE.deep + 8, TONE.vivid - 12);
  else scene.fill(TONE.vivid - 12, TONE.deep + 8);
  for (const tone of [TONE.deep, TONE.vivid + 14, TONE.deep])
    disc(width * between(0, 1), height * between(-0.1, 1.1), side * between(0.25, 0.6), tone, 0.5);
  const radius = side * between(0.09, 0.16);
  const isHigh = between(0, 1) < 0.5;
  const inset = 0.17 * height - radius;
  disc(width * between(isHigh ? 0.4 : 0.1, 0.9), isHigh ? inset : height - inset, radius, TONE.accent);
}

function drawFrame(scene: Scene, border: number): void {
  const { width, height } = scene;
  // A thick line across the corner shows as a triangle.
  const corner = 0.2 * Math.min(width, height);
  scene.line(-corner, corner, corner, -corner, 0.7 * corner, TONE.white);
  if (border === 0) return;
  for (const y of [0, height]) scene.line(0, y, width, y, border, TONE.white);
  for (const x of [0, width]) scene.line(x, 0, x, height, border, TONE.white);
}

/** It gives what had no room. */
function drawWords(scene: Scene, subject: Subject, height: number, minHeight: number): string[] {
  const { width } = scene;
  const roomWidth = 0.84 * width;
  const page = subject.page === undefined ? '' : `Page ${subject.page} · `;
  const caption = `${page}${formatBytes(subject.bytes)} · ${scene.width} × ${scene.height}`;
  // Larger letters would look no better, and programs that read text would take them for shapes.
  const maxHeight = Math.max(0.125 * height, 1.6 * minHeight);
  const label = letter(labelOf(subject), { width: roomWidth, height: 0.4 * height, maxHeight });
  const captionHeight = Math.min(
    Math.max(Math.min(0.04 * height, 0.7 * label.height), 1.2 * minHeight),
    0.1 * height,
    (CAP_HEIGHT * roomWidth) / widthOf(caption),
  );
  const hasCaption = captionHeight >= minHeight;
  const hasLabel = label.height >= minHeight;
  const labelHeight = hasLabel ? label.height * (1 + LEADING * (label.lines.length - 1)) : 0;
  const gap = hasCaption && hasLabel ? 0.5 * label.height + captionHeight : 0;
  const top = (height - labelHeight - gap - (hasCaption ? captionHeight : 0)) / 2;
  const centre = (text: string, baseline: number, size: number): void =>
    drawText(
      text,
      (width - (widthOf(text) * size) / CAP_HEIGHT) / 2,
      baseline,
      size,
      (x0, y0, x1, y1, radius) => scene.line(x0, y0, x1, y1, radius, TONE.white),
      scene.samplePixels,
    );
  if (hasLabel)
    label.lines.forEach((line, i) => centre(line, top + label.height * (1 + LEADING * i), label.height));
  if (hasCaption) centre(caption, top + labelHeight + gap + captionHeight, captionHeight);
  return [...(hasLabel ? [] : ['label']), ...(hasCaption ? [] : ['caption'])];
}

export function drawCard(subject: Subject, canvas: Canvas): Card {
  const { samplePixels = 1, footerTop } = canvas;
  const scene = new Scene(canvas, samplePixels, canvas.orientation);
  const { width, height } = scene;
  drawGround(scene, subject, footerTop ?? height);
  const missing = drawWords(scene, subject, footerTop ?? height, MIN_LETTER_SAMPLES * samplePixels);
  if (footerTop !== undefined)
    scene.line(0, footerTop + height, width, footerTop + height, height, TONE.deep);
  drawFrame(scene, borderOf(canvas, samplePixels));
  const layout = scene.toLayout();
  writeColours(layout, subject.seed, canvas.space);
  const warning = `At ${width} by ${height} pixels, the card has no room for its ${missing.join(' or ')}. It keeps its colours.`;
  return { layout, warning: missing.length > 0 ? warning : undefined };
}
