import { defineKind } from '../../kind.js';
import { columnsOption } from '../../table/table.js';
import { dictionaryOption } from '../../text/vocabulary.js';
import { labelledParquet } from './labelled.js';

export const parquet = defineKind({
  name: 'parquet',
  description: 'A table in Parquet: a word label and then integers in each row, in row groups of 64MB.',
  mediaType: 'application/vnd.apache.parquet',
  extensions: ['parquet'],
  options: { columns: columnsOption, dictionary: dictionaryOption },
  prepare: ({ columns, dictionary }, kernel) => labelledParquet(kernel, columns, dictionary),
});
