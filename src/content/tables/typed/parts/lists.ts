// Parts that are drawn from a list of texts.
import { escapeCell, escapeXml, inertField } from '../../../text/escapes.js';
import type { CellTable, Entry } from './cell-table.js';
import type { EncodedPart, Encoding, Part } from './part.js';

/** What stands within a value's quotes or tags. A negative number is no formula, and needs no apostrophe. */
export const ESCAPES: Record<Encoding, (text: string) => string> = {
  field: (text) => (/^-\d+(\.\d+)?$/.test(text) ? text : inertField(text)).replaceAll('"', '""'),
  json: (text) => JSON.stringify(text).slice(1, -1),
  xml: escapeXml,
  cell: escapeCell,
  binary: (text) => text,
};

/** A text that no encoding changes. */
const PLAIN = /^[a-z\d.][a-z\d .@'\-\u0080-\uffff]*$/i;

function lengthsOf(text: string): string | number {
  if (PLAIN.test(text)) return Buffer.byteLength(text);
  return Object.values(ESCAPES)
    .map((escape) => Buffer.byteLength(escape(text)))
    .join();
}

export function groupBy<T>(items: readonly T[], keyOf: (item: T) => unknown): T[][] {
  const groups = new Map<unknown, T[]>();
  for (const item of items) {
    const key = keyOf(item);
    if (groups.has(key)) groups.get(key)!.push(item);
    else groups.set(key, [item]);
  }
  return [...groups.values()];
}

/** Texts, sorted into those that have one length in every encoding. */
export function classesOf(texts: readonly string[]): string[][] {
  return groupBy(texts, lengthsOf);
}

export class List implements Part {
  readonly weights: number[];
  readonly signs: string;
  private readonly encoded: Partial<Record<Encoding, Buffer[]>> = {};

  constructor(readonly classes: string[][]) {
    this.weights = classes.map((texts) => texts.length);
    this.signs = [
      ...new Set(
        classes
          .flat()
          .join('')
          .replace(/[\w\u0080-\uffff]+/g, ''),
      ),
    ].join('');
  }

  entriesIn(encoding: Encoding, table: CellTable): Entry[] {
    const encoded = (this.encoded[encoding] ??= this.classes.map((texts) =>
      Buffer.from((PLAIN.test(texts[0]!) ? texts : texts.map(ESCAPES[encoding])).join('')),
    ));
    return table.once(this.classes, () =>
      encoded.map((bytes, i) => {
        const count = this.weights[i]!;
        return { length: bytes.length / count, first: table.add(bytes), count };
      }),
    );
  }

  encode(encoding: Encoding, table: CellTable): EncodedPart {
    return {
      entries: this.entriesIn(encoding, table),
      append: (run, { classes, entries, stream }) => run.appendListed(classes, entries, stream),
    };
  }
}

/** One of these texts. A text that stands twice is twice as likely. */
export function listOf(texts: readonly string[]): List {
  return new List(classesOf(texts));
}

/** A text for each class, which stands as it is. */
export function fixedTexts(texts: string[], table: CellTable): EncodedPart {
  return {
    entries: texts.map((text) => ({ length: Buffer.byteLength(text), first: table.add(Buffer.from(text)) })),
    append: (run, { classes, entries }) => run.appendFixed(classes, entries),
  };
}
