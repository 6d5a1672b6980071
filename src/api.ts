import { readFileSync } from 'node:fs';
import { parse } from 'yaml';
import type { components } from './api.generated.js';
import { packageFile } from './package-files.js';

export type Schemas = components['schemas'];

/** openapi.yaml as plain data, in which no two places share an object. */
export function readApiDescription(): Record<string, unknown> {
  const description: unknown = parse(readFileSync(packageFile('openapi.yaml'), 'utf8'), {
    maxAliasCount: -1,
  });
  return JSON.parse(JSON.stringify(description)) as Record<string, unknown>;
}
