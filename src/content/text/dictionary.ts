import { hash } from 'node:crypto';
import { quote } from '../../errors.js';
import {
  MAX_PDF_EXTRAS,
  escapeCell,
  isFormula,
  quoteField,
  startsAsFormula,
  escapeJson,
  escapePdf,
  escapeXml,
  extraCharacters,
} from './escapes.js';
import { MAX_ENCODED_WORD_BYTES, MAX_TABLE_TEXT_BYTES, type Words, buildWords } from './word-table.js';

/** A field of a CSV file: as it is, with an apostrophe before a formula, or with one before any sign. */
export type FieldFormat = 'field' | 'inertField' | 'unsignedField';
export type Format = 'plain' | 'xml' | 'cell' | FieldFormat | 'json' | 'pdf';

/** A word list, ready for every format. It is plain data, so that threads and processes can be sent it. */
export interface Dictionary {
  name: string;
  hash: string;
  /** A list with too many different characters has no table for PDF. */
  tables: Record<Exclude<Format, 'pdf'>, Words> & { pdf?: Words };
  pdfExtras: string[];
  /** The words in lower case, each followed by a line feed, and where each ends: for finding a needle in them. */
  folded: string;
  foldedEnds: Uint32Array;
}

/** Lower case for Latin, Greek and Cyrillic: ranges whose case no Unicode version will change. */
export function fold(text: string): string {
  return text.replace(/[A-ZÀ-įĹ-žΆ-ΫЀ-Я]+/g, (letters) => letters.toLowerCase()).replaceAll('ς', 'σ');
}

/** Builds a dictionary from distinct words. Formats that escape none of them share one table. */
export function buildDictionary(name: string, words: readonly string[]): Dictionary {
  const plain = `${words.join('\n')}\n`;
  const build = (text: string, encoding?: 'latin1'): Words => {
    const bytes = Buffer.from(text, encoding);
    const tooLong = new RegExp(`^[^\\n]{${MAX_ENCODED_WORD_BYTES + 1}}`, 'm').exec(bytes.toString('latin1'));
    if (tooLong) {
      const word = bytes.toString('utf8', tooLong.index, tooLong.index + MAX_ENCODED_WORD_BYTES);
      throw new Error(
        `the word ${quote(word)} takes more than ${MAX_ENCODED_WORD_BYTES} bytes. Put one word on each line.`,
      );
    }
    if (bytes.length > MAX_TABLE_TEXT_BYTES) throw new Error('its words take more than 48MB as UTF-8.');
    return buildWords(bytes);
  };
  const built = new Map<string, Words>();
  const table = (text: string): Words => built.get(text) ?? built.set(text, build(text)).get(text)!;
  const pdfExtras = extraCharacters(plain);
  const pdfTable = (): Words =>
    pdfExtras.length === 0 ? table(escapePdf(plain, [])) : build(escapePdf(plain, pdfExtras), 'latin1');
  const fieldsOf = (list: readonly string[]): Words => table(`${list.map(quoteField).join('\n')}\n`);
  const field = fieldsOf(words);
  const fieldsMarking = (isMarked: (word: string) => boolean): Words =>
    words.some(isMarked) ? fieldsOf(words.map((word) => (isMarked(word) ? `'${word}` : word))) : field;
  let end = 0;
  return {
    name,
    hash: hash('sha256', plain),
    tables: {
      plain: table(plain),
      xml: table(escapeXml(plain)),
      cell: table(escapeCell(plain)),
      field,
      inertField: fieldsMarking(isFormula),
      unsignedField: fieldsMarking(startsAsFormula),
      json: table(escapeJson(plain)),
      pdf: pdfExtras.length > MAX_PDF_EXTRAS ? undefined : pdfTable(),
    },
    pdfExtras,
    folded: fold(plain),
    foldedEnds: Uint32Array.from(words, (word) => (end += word.length + 1)),
  };
}
