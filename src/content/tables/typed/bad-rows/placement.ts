// Which rows are spoilt, and how. The table is cut into as many strata as it has bad rows, and the seed picks one row of each.
// With 25 bad rows in 1,000, the first is one of the rows 0 to 39, and the second one of 40 to 79. The defects take turns.
//
// A duplicate needs an earlier, good value of the same length. So it gets a short run of its stratum's rows, and falls on
// the first of them whose value is as long as one before it in the run.
import { quote } from '../../../../errors.js';
import { fractions } from '../../../core/key.js';
import { invalidOption } from '../../../core/options.js';
import type { ColumnModel } from '../family.js';
import type { Schema } from '../schema.js';
import { SPOILERS } from './defects.js';
import { type BadRowAmount, type Defect, MAX_BAD_ROWS, USUAL_DEFECTS } from './options.js';

/** Of three ids in a row, two have as many digits. Of twenty emails, two have one length but for a chance of under 1 in 10^12. */
const RUN_ROWS = { fixed: 3, varying: 20 };

/** A bad row, which is one of `rows` rows from `firstRow` on. */
export interface Mark {
  firstRow: number;
  rows: number;
  column: number;
  defect: Defect;
  isHeads: boolean;
}

/** A defect, and the columns that suit it. */
export interface Way {
  defect: Defect;
  columns: number[];
  isListed: boolean;
}

function runRowsOf(defect: Defect, { components }: ColumnModel): number {
  return defect !== 'duplicate' ? 1 : components.length === 1 ? RUN_ROWS.fixed : RUN_ROWS.varying;
}

/** The defects that a schema has columns for. It refuses a listed one that it has none for. */
export function waysOf({ columns }: Schema, listed: Defect[] | undefined): Way[] {
  return (listed ?? USUAL_DEFECTS).flatMap((defect) => {
    const { suits, needs } = SPOILERS[defect];
    const suiting = [...columns.keys()].filter((i) => suits(columns[i]!.model));
    // To leave out an optional member of an object may be no defect.
    const required = suiting.filter((i) => columns[i]!.model.nullShare === 0);
    if (suiting.length > 0)
      return { defect, columns: required.length > 0 ? required : suiting, isListed: listed !== undefined };
    if (!listed) return [];
    throw invalidOption(
      `defects: ${quote(defect)} needs ${needs} that is never null or empty. Add one to the schema.`,
    );
  });
}

/** The bad rows of a table of so many rows. */
export class Placement {
  readonly count: number;
  private readonly ways: Way[];
  private readonly fraction: (index: number) => number;
  /** Most strata have many batches of rows, which all ask for one mark. */
  private last?: { index: number; mark: Mark };

  constructor(
    private readonly schema: Schema,
    ways: Way[],
    amount: BadRowAmount,
    private readonly rows: number,
    key: Buffer,
  ) {
    const count = (this.count = 'count' in amount ? amount.count : Math.round((rows * amount.percent) / 100));
    if (count > Math.min(rows, MAX_BAD_ROWS)) {
      throw invalidOption(
        `badRows: it comes to ${count} of ${rows} rows, and the most is ${Math.min(rows, MAX_BAD_ROWS)}.`,
      );
    }
    this.ways = ways.flatMap((way) => {
      const runs = way.columns.map((column) => runRowsOf(way.defect, schema.columns[column]!.model));
      const columns = way.columns.filter((_, i) => runs[i]! * count <= rows);
      if (columns.length > 0) return { ...way, columns };
      if (!way.isListed) return [];
      throw invalidOption(
        `defects: with this schema, duplicate needs ${Math.min(...runs)} rows for each bad one, and there are ${rows} for ${count}. Ask for fewer bad rows${runs.includes(RUN_ROWS.fixed) ? '' : ', or add an id'}.`,
      );
    });
    this.fraction = fractions(key.subarray(16));
  }

  /** Bad row number `index`, from 0. */
  markAt(index: number): Mark {
    const { ways, fraction } = this;
    const below = (draw: number, count: number): number => Math.floor(fraction(3 * index + draw) * count);
    const { defect, columns } = ways[(index + Math.floor(fraction(0) * ways.length)) % ways.length]!;
    const column = columns[below(1, columns.length)]!;
    const rows = runRowsOf(defect, this.schema.columns[column]!.model);
    const start = this.stratumStart(index);
    const firstRow = start + below(2, this.stratumStart(index + 1) - start - rows + 1);
    return { firstRow, rows, column, defect, isHeads: below(3, 2) === 1 };
  }

  /** The marks that may fall on the rows from `from` up to `to`. */
  marksIn(from: number, to: number): Mark[] {
    const marks: Mark[] = [];
    const first = Math.max(0, Math.floor((from / this.rows) * this.count) - 1);
    for (let index = first; index < this.count && this.stratumStart(index) < to; index++) {
      if (this.stratumStart(index + 1) <= from) continue;
      if (this.last?.index !== index) this.last = { index, mark: this.markAt(index) };
      const { mark } = this.last;
      if (mark.firstRow < to && mark.firstRow + mark.rows > from) marks.push(mark);
    }
    return marks;
  }

  /** The plain product of an index and the rows could pass 2^53. */
  private stratumStart(index: number): number {
    const { rows, count } = this;
    const rest = rows % count;
    return index * ((rows - rest) / count) + Math.floor((index * rest) / count);
  }
}
