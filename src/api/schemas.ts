import { readFileSync } from 'node:fs';
import type { components } from './generated.js';
import { packageFile } from '../runtime/package-files.js';

export type Schemas = components['schemas'];

/** openapi.yaml as plain data. Each caller gets a copy of its own. */
export function readApiDescription(): Record<string, unknown> {
  return JSON.parse(readFileSync(packageFile('dist/openapi.json'), 'utf8')) as Record<string, unknown>;
}
