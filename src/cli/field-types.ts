// Which of a job's fields hold text and which hold numbers, as openapi.yaml has them. A name has one type wherever it stands.
import { readApiDescription } from '../api/schemas.js';

interface Schema {
  $ref?: string;
  type?: string;
  anyOf?: Schema[];
  items?: Schema;
  properties?: Record<string, Schema>;
}

/** `either` is a number, unless only text can say it, as in `3..9`. A quantity has no entry, because it takes both as they are. */
export type FieldType = 'text' | 'number' | 'either';

export function fieldTypes(): Map<string, FieldType> {
  const { schemas } = readApiDescription().components as { schemas: Record<string, Schema> };
  const formsOf = (schema: Schema): Schema[] => {
    const name = schema.$ref?.split('/').at(-1);
    if (name) return name === 'Quantity' ? [] : formsOf(schemas[name]!);
    return schema.anyOf?.flatMap(formsOf) ?? (schema.items ? formsOf(schema.items) : [schema]);
  };
  const types = new Map<string, FieldType>();
  const add = ({ properties = {} }: Schema): void => {
    for (const [name, schema] of Object.entries(properties)) {
      const forms = formsOf(schema);
      const [first, ...others] = forms.map(({ type }) => type);
      if (first === 'string') types.set(name, 'text');
      if (first === 'integer' || first === 'number')
        types.set(name, others.includes('string') ? 'either' : 'number');
      forms.forEach(add);
    }
  };
  add(schemas.JobSpec!);
  return types;
}
