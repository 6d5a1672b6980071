import { quote } from '../../../../errors.js';
import { type Option, invalidOption, optional } from '../../../core/options.js';

export const MAX_BAD_ROWS = 100_000;
/** The last two can stop a whole import, so they are used only when they are listed. */
export const DEFECTS = ['type', 'range', 'duplicate', 'columns', 'quote', 'encoding'] as const;
export const USUAL_DEFECTS = DEFECTS.slice(0, 4);

export type Defect = (typeof DEFECTS)[number];
export type BadRowAmount = { count: number } | { percent: number };

export interface BadRowOptions {
  badRows: BadRowAmount | undefined;
  defects: Defect[] | undefined;
}

function readAmount(input: string): BadRowAmount {
  const [, percent] = /^\s*(\d*\.?\d+)\s*%\s*$/.exec(input) ?? [];
  if (Number(percent) <= 100) return { percent: Number(percent) };
  const count = /^\s*(\d+|\d{1,3}([,_]\d{3})+)\s*$/.test(input) ? Number(input.replace(/\D/g, '')) : NaN;
  if (count <= MAX_BAD_ROWS) return { count };
  throw invalidOption(
    `${quote(input)} is neither a count up to ${MAX_BAD_ROWS}, nor a percentage such as 2%.`,
  );
}

function readDefects(input: string): Defect[] {
  const names = input
    .toLowerCase()
    .split(/[\s,;|]+/)
    .filter((name) => name !== '');
  const unknown = names.find((name) => !DEFECTS.includes(name as Defect));
  if (unknown !== undefined || names.length === 0)
    throw invalidOption(`${quote(unknown ?? input)} is not one of ${DEFECTS.join(', ')}.`);
  return DEFECTS.filter((defect) => names.includes(defect));
}

export const badRowOptions: { [Name in keyof BadRowOptions]: Option<BadRowOptions[Name]> } = {
  badRows: optional(
    {
      type: 'text',
      description: 'With a schema: how many rows to spoil, as a count or a percentage such as 2%.',
    },
    readAmount,
  ),
  defects: optional(
    {
      type: 'list',
      description: `The ways to spoil a row: ${USUAL_DEFECTS.join(', ')}, and only when listed, quote and encoding.`,
    },
    readDefects,
  ),
};

export function checkBadRowOptions({ badRows, defects, schema }: BadRowOptions & { schema: unknown }): void {
  if (defects && !badRows)
    throw invalidOption('defects goes with badRows, which says how many rows to spoil.');
  if (badRows && !schema) throw invalidOption('badRows needs a schema, which says what a good row is.');
}
