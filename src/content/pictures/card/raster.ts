// A card as rows of raw pixels: what PNG, GIF, BMP and PDF have in common.
import { KB, MB } from '../../../units/size.js';
import { type Blocks, blocks } from '../../core/blocks.js';
import { type Piece, concat } from '../../core/piece.js';
import type { Inputs, Kernel } from '../../kernels/kernel.js';
import { MAX_SIDE, QUIET_PIXELS, type Sides } from '../dimensions.js';
import { type Canvas, type Card, type Subject, drawCard } from './card.js';

/** Rows are painted in bands of about this size. */
export const BAND_BYTES = 64 * KB;
/** A picture of this size has enough pixels to give each three bytes. */
const FULL_COLOUR_BYTES = 12 * MB;

export interface Raster extends Required<Sides> {
  /** A pixel is an index into the card's colours, or its three channels. */
  pixelBytes: 1 | 3;
}

/** The largest picture of about 4 by 3 whose rows fit in `room`. Its width is a multiple of 4. */
export function rasterIn(room: number, rowOverheadBytes = 0): Raster {
  const pixelBytes = room < FULL_COLOUR_BYTES ? 1 : 3;
  const pixels = Math.min(QUIET_PIXELS, room / pixelBytes);
  const width = Math.min(
    MAX_SIDE,
    Math.max(4, 4 * Math.floor((Math.sqrt((4 * pixels) / 3) - rowOverheadBytes / 2) / 4)),
  );
  const height = Math.floor(Math.min(QUIET_PIXELS / width, room / (width * pixelBytes + rowOverheadBytes)));
  return { width, height, pixelBytes };
}

/** Painting is most of the work, so a large picture is painted in samples of 2 by 2 or 4 by 4 pixels. */
function samplePixelsOf({ width, height }: Required<Sides>): number {
  const side = Math.min(width, height);
  return side < 1200 ? 1 : side < 2200 ? 2 : 4;
}

/** A card for `paintRows`. */
export function drawRaster(subject: Subject, canvas: Omit<Canvas, 'samplePixels'>): Card {
  return drawCard(subject, { ...canvas, samplePixels: samplePixelsOf(canvas) });
}

interface Rows {
  first: number;
  count: number;
}

/** Paints some rows of the card that the kernel has loaded. The result writes one of them, and maybe 32 bytes past it. */
export function paintRows(
  { run }: Kernel,
  raster: Raster,
  { first, count }: Rows,
): (row: number, to: number) => void {
  const { width, pixelBytes } = raster;
  const samplePixels = samplePixelsOf(raster);
  const top = Math.floor(first / samplePixels);
  run.paint(Math.ceil(width / samplePixels), top, Math.ceil((first + count) / samplePixels) - top);
  const write = pixelBytes === 1 ? run.indexedRow : run.colourRow;
  return (row, to) => write(to, Math.floor(row / samplePixels) - top, width, samplePixels);
}

/** Paints those rows, and writes them with grain, `rowBytes` apart. */
export function writeRows(
  kernel: Kernel,
  raster: Raster,
  rows: Rows,
  to: number,
  rowBytes = raster.width * raster.pixelBytes,
): void {
  const samplePixels = samplePixelsOf(raster);
  const { plainRow } = kernel.addresses;
  let writePlain: ReturnType<typeof paintRows> | undefined;
  for (let row = rows.first, end = row + rows.count; row < end; row++, to += rowBytes) {
    // A band of a large picture may have fewer rows than a sample, and then needs no painting of its own.
    const sampleRow = Math.floor(row / samplePixels);
    if (kernel.plainRow !== sampleRow) {
      (writePlain ??= paintRows(kernel, raster, { first: row, count: end - row }))(row, plainRow);
      kernel.plainRow = sampleRow;
    }
    kernel.run.addGrain(to, plainRow, raster.width * raster.pixelBytes);
  }
}

export interface Bands extends Pick<Blocks, 'seal'> {
  height: number;
  /** The rows of each band but the last. */
  bandRows: number;
  bytesOf(rows: number): number;
  render(to: number, rows: Rows): void;
}

export function bands(
  kernel: Kernel,
  inputs: Inputs,
  { height, bandRows, bytesOf, render, seal }: Bands,
): Piece {
  const whole = Math.ceil(height / bandRows) - 1;
  const run = (firstIndex: number, times: number, count: number): Piece =>
    blocks(kernel, inputs, {
      size: times * bytesOf(count),
      blockBytes: bytesOf(count),
      firstIndex,
      seal,
      render: (to, index) => render(to, { first: index * bandRows, count }),
    });
  return concat([run(0, whole, bandRows), run(whole, 1, height - whole * bandRows)]);
}

/** The rows, end to end. */
export function rawPixels(kernel: Kernel, inputs: Inputs, raster: Raster, seal?: Blocks['seal']): Piece {
  const rowBytes = raster.width * raster.pixelBytes;
  return bands(kernel, inputs, {
    height: raster.height,
    bandRows: Math.ceil(BAND_BYTES / rowBytes),
    bytesOf: (rows) => rows * rowBytes,
    render: (to, rows) => writeRows(kernel, raster, rows, to),
    seal,
  });
}
