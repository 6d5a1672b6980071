import { dictionaryOption } from '../../assets/options.js';
import { columnsOption } from '../../tables/plain/table.js';
import { buildSchema, schemaOption } from '../../tables/typed/schema.js';
import { defineKind } from '../kind.js';
import { labelledParquet } from './labelled.js';
import { typedParquet } from './typed.js';

export const parquet = defineKind({
  name: 'parquet',
  description: 'A table in Parquet, in row groups of 64MB.',
  mediaType: 'application/vnd.apache.parquet',
  extensions: ['parquet'],
  options: { schema: schemaOption, columns: columnsOption, dictionary: dictionaryOption },
  *prepare({ schema, columns, dictionary }, kernel, quirks) {
    if (schema) return yield* typedParquet(kernel, yield* buildSchema(schema, dictionary, quirks));
    return labelledParquet(kernel, columns, dictionary, quirks);
  },
});
