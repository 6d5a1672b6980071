import { KB } from '../../units/size.js';
import { deflated } from '../containers/zip/deflate.js';
import type { Piece } from '../core/piece.js';
import type { Salt } from '../core/salt.js';
import { WORKBOOK_STYLES } from './blanks.js';
import { officePackage, packageMemoryBytes } from './package.js';
import { OFFICE_TYPE, type Template, override, relationship } from './template.js';

// Excel holds 1,048,576 rows in a sheet, and Apache POI opens 100,000,000 bytes in a part.
// The margins are for the last sheet, which takes up what is too little for a sheet of its own.
export const SHEET_ROWS = 1_000_000;
export const SHEET_BYTES = 90_000_000;

const SHEET_TYPE = `${OFFICE_TYPE}.spreadsheetml.worksheet+xml`;
const STYLES = deflated(Buffer.from(WORKBOOK_STYLES));

/** The most memory that a workbook of this size holds. A sheet of short rows is full long before `SHEET_BYTES`. */
export function workbookMemoryBytes(template: Template, size: number): number {
  return packageMemoryBytes(template, 0) + 12 * KB * Math.ceil((2 * size) / SHEET_BYTES);
}

/** The template with these sheets added. `isBare` is the quirk `bareWorkbook`. */
export function workbook(
  template: Template,
  salt: Salt,
  properties: Piece,
  sheets: Piece[],
  { styles = STYLES, isBare = false },
): Piece {
  const numbers = sheets.map((_, i) => template.firstNumber + i);
  const target = (number: number): string => `worksheets/sheet${number}.xml`;
  const list = (item: (number: number) => string): string =>
    numbers.map((n) => item(n) + (isBare ? salt.blanks(n) : '')).join('');
  const fillings = {
    properties,
    types: list((n) => override(template.folder + target(n), SHEET_TYPE)),
    relationships: list((n) => relationship(`rId${n}`, 'worksheet', target(n))),
    main: numbers.map((n) => `<sheet name="Sheet${n}" sheetId="${n}" r:id="rId${n}"/>`).join(''),
  };
  const added = sheets.map((body, i) => ({ name: template.folder + target(numbers[i]!), body }));
  // Several readers fail on a workbook that has no styles.
  if (!isBare && !template.parts.some(({ name }) => /(^|\/)styles\d*\.xml$/i.test(name))) {
    const name = `${template.folder}styles.xml`;
    fillings.types += override(name, `${OFFICE_TYPE}.spreadsheetml.styles+xml`);
    fillings.relationships += relationship('ballast', 'styles', 'styles.xml');
    added.unshift({ name, ...styles });
  }
  return officePackage(template, salt, fillings, added, isBare ? [] : ['types', 'relationships', 'main']);
}
