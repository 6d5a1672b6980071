// Components that are drawn from a list of texts.
import type { Quirks } from '../../../core/quirks.js';
import { escapeCell, escapeXml, isFormula, startsAsFormula } from '../../../text/escapes.js';
import type { CellTable, Entry } from './cell-table.js';
import type { EncodedComponent, Encoding, Component } from './component.js';

function field(isMarked: (text: string) => boolean): (text: string) => string {
  return (text) => (isMarked(text) ? `'${text}` : text).replaceAll('"', '""');
}

/** What stands within a value's quotes or tags. */
export const ESCAPES: Record<Encoding, (text: string) => string> = {
  field: field(() => false),
  inertField: field(isFormula),
  unsignedField: field((text) => startsAsFormula(text) && !/^-\d+(\.\d+)?$/.test(text)),
  json: (text) => JSON.stringify(text).slice(1, -1),
  xml: escapeXml,
  cell: escapeCell,
  binary: (text) => text,
};

/** A text that no encoding changes. */
const PLAIN = /^[a-z\d.][a-z\d .@'\-\u0080-\uffff]*$/i;

/** The encodings that a table may be written in. */
function encodingsOf({ escapedSigns }: Quirks): Encoding[] {
  return [
    ...(escapedSigns ? (['unsignedField'] as const) : (['field', 'inertField'] as const)),
    'json',
    'xml',
    'cell',
    'binary',
  ];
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
export function classesOf(texts: readonly string[], quirks: Quirks = {}): string[][] {
  const escapes = encodingsOf(quirks).map((encoding) => ESCAPES[encoding]);
  return groupBy(texts, (text) =>
    PLAIN.test(text)
      ? Buffer.byteLength(text)
      : escapes.map((escape) => Buffer.byteLength(escape(text))).join(),
  );
}

export class List implements Component {
  readonly signs: string;
  private readonly encoded: Partial<Record<Encoding, Buffer[]>> = {};

  /** By default a class is as likely as it has texts. */
  constructor(
    readonly classes: string[][],
    readonly weights = classes.map((texts) => texts.length),
  ) {
    this.signs = [
      ...new Set(
        classes
          .flat()
          .join('')
          .replace(/[\w\u0080-\uffff]+/g, ''),
      ),
    ].join('');
  }

  /** The list with each text changed. A draw picks the same place in both, so the texts of a class must keep one length. */
  map(change: (text: string) => string): List {
    return new List(
      this.classes.map((texts) => texts.map(change)),
      this.weights,
    );
  }

  entriesIn(encoding: Encoding, table: CellTable): Entry[] {
    const encoded = (this.encoded[encoding] ??= this.classes.map((texts) =>
      Buffer.from((PLAIN.test(texts[0]!) ? texts : texts.map(ESCAPES[encoding])).join('')),
    ));
    return table.once(this.classes, () =>
      encoded.map((bytes, i) => {
        const count = this.classes[i]!.length;
        return { length: bytes.length / count, first: table.add(bytes), count };
      }),
    );
  }

  encode(encoding: Encoding, table: CellTable): EncodedComponent {
    return {
      entries: this.entriesIn(encoding, table),
      append: (run, { classes, entries, stream }) => run.appendListed(classes, entries, stream),
    };
  }
}

/** One of these texts. A text that stands twice is twice as likely. */
export function listOf(texts: readonly string[], quirks?: Quirks): List {
  return new List(classesOf(texts, quirks));
}

/** One of these texts, each as likely as its weight. */
export function weightedListOf(items: { text: string; weight: number }[], quirks: Quirks): List {
  const classes = groupBy(items, ({ weight }) => weight).flatMap((alike) =>
    classesOf(
      alike.map(({ text }) => text),
      quirks,
    ).map((texts) => ({ texts, weight: texts.length * alike[0]!.weight })),
  );
  return new List(
    classes.map(({ texts }) => texts),
    classes.map(({ weight }) => weight),
  );
}

/** A text for each class, which stands as it is. */
export function fixedTexts(texts: string[], table: CellTable): EncodedComponent {
  return {
    entries: texts.map((text) => ({ length: Buffer.byteLength(text), first: table.add(Buffer.from(text)) })),
    append: (run, { classes, entries }) => run.appendFixed(classes, entries),
  };
}
