import type { CellFunctions } from '../../../kernels/kernel.js';
import type { FieldFormat } from '../../../text/dictionary.js';
import type { CellTable, Entry } from './cell-table.js';

/** How a format writes values: as a CSV field, in JSON, in XML, in a worksheet's cell, or as Parquet's bytes. */
export type Encoding = FieldFormat | 'json' | 'xml' | 'cell' | 'binary';

/** Where the kernel finds a component's cells in a batch of rows. See kernels/assembly/cells.ts. */
export interface Batch {
  classes: number;
  entries: number;
  stream: number;
  firstRow: number;
}

export interface EncodedComponent {
  /** One for each class. */
  entries: Entry[];
  append(run: CellFunctions, batch: Batch): void;
  /** For a component whose length follows from its row, and not from a class: its bytes in the first `rows` rows. */
  countedBytes?(rows: number): number;
}

/**
 * A value is one component or several, end to end, such as a first name and a last name. A component's values fall into classes, and all the values of a class have one
 * length in every encoding. So the bytes of any number of rows follow from how many cells each class has.
 */
export interface Component {
  /** How many of the component's values each class has. */
  weights: number[];
  /** The spaces and punctuation that its values may hold. They decide whether CSV quotes a column. */
  signs: string;
  encode(encoding: Encoding, table: CellTable): EncodedComponent;
}
