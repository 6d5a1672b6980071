// What spoiling a row needs to know of a format. Texts here have a character for each byte.

/** Where a value lies in its row, with any quotes. `from` is where its key starts, in a format that has keys. */
export interface Span {
  from: number;
  start: number;
  end: number;
}

export interface RowSyntax {
  /** The lines before the first row. */
  headerLines: number;
  /** Whether a line break in a value starts a new line of the file. */
  hasRawLineBreaks: boolean;
  /** Matches the first character of a value, however it is escaped. */
  firstCharacter: RegExp;
  cellsOf(row: string): Span[];
  /** Something in a number's place that is no number, and has its length. */
  notANumber(number: string): string;
  /** The row with one cell too many, if it can and `prefersMore`, or else with one too few. */
  miscounted(row: string, cells: Span[], column: number, prefersMore: boolean): string;
}

const FIRST = { csv: /^(""|[\xc0-\xff][\x80-\xbf]*|.)/s, json: /^(\\u....|\\.|[\xc0-\xff][\x80-\xbf]*|.)/s };

export function replaced(row: string, start: number, text: string): string {
  return row.slice(0, start) + text + row.slice(start + text.length);
}

/** A cell's quote, if it has them, and what lies between them. */
export function unquoted(cell: string): [quote: string, inner: string] {
  return cell.startsWith('"') ? ['"', cell.slice(1, -1)] : ['', cell];
}

export function delimitedSyntax(delimiter: string, headerLines: number): RowSyntax {
  return {
    headerLines,
    hasRawLineBreaks: true,
    firstCharacter: FIRST.csv,
    cellsOf(row) {
      const cells: Span[] = [];
      const rowEnd = row.length - (row.endsWith('\r\n') ? 2 : 1);
      for (let start = 0; start <= rowEnd;) {
        let end = start;
        // A doubled quote closes a quoted run, and opens the next.
        while (row[end] === '"') end = row.indexOf('"', end + 1) + 1;
        end = row.indexOf(delimiter, end);
        if (end < 0) end = rowEnd;
        cells.push({ from: start, start, end });
        start = end + 1;
      }
      return cells;
    },
    notANumber: (number) => number.replace(/\d/, 'x'),
    miscounted(row, cells, column, prefersMore) {
      const { start, end } = cells[column]!;
      if (cells.length === 1 || (prefersMore && end > start)) {
        // The value gives up its first character for a delimiter.
        const [quote, inner] = unquoted(row.slice(start, end));
        const rest = inner.replace(FIRST.csv, (first) => 'x'.repeat(first.length - 1));
        return replaced(row, start, inner === '' ? `x${delimiter}` : delimiter + quote + rest + quote);
      }
      const [left, right] = cells.slice(Math.min(column, cells.length - 2)) as [Span, Span];
      const [first, second] = [left, right].map((cell) => unquoted(row.slice(cell.start, cell.end)));
      const quote = first![0] || second![0];
      const joined = (quote + first![1]).padEnd(
        right.end - left.start - second![1].length - quote.length,
        '_',
      );
      return replaced(row, left.start, joined + second![1] + quote);
    },
  };
}

const STRING = String.raw`"(?:[^"\\]|\\.)*"`;
const MEMBER = new RegExp(`(${STRING}:)(?:${STRING}|[^,}]+)`, 'g');

export const NDJSON_SYNTAX: RowSyntax = {
  headerLines: 0,
  hasRawLineBreaks: false,
  firstCharacter: FIRST.json,
  cellsOf: (row) =>
    [...row.matchAll(MEMBER)].map(({ 0: member, 1: key, index }) => ({
      from: index,
      start: index + key!.length,
      end: index + member.length,
    })),
  // Where there is room for quotes, the line stays valid JSON.
  notANumber: (number) => (number.length < 3 ? 'x'.repeat(number.length) : `"x${number.slice(3)}"`),
  // An object has no room for another member, so one is left out, with a comma.
  miscounted(row, cells, column) {
    const { from, end } = cells[column]!;
    const [first, last] = column > 0 ? [from - 1, end] : [from, cells.length > 1 ? end + 1 : end];
    return replaced(row, first, ' '.repeat(last - first));
  },
};
