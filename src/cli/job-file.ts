import { type Scalar, isScalar, isSeq, parseAllDocuments, visit } from 'yaml';
import { BallastError, messageOf, within } from '../errors.js';
import { MAX_SPEC_BYTES } from '../plans/job-spec.js';
import { decodeText } from '../runtime/decode-text.js';
import { sizeLabel } from '../units/size.js';
import { type FieldType, fieldTypes } from './field-types.js';
import { readChunks } from './input.js';
import { numberOf, refuseDottedThousands } from './numbers.js';
import type { Terminal } from './terminal.js';

/** What comes along when a job is copied from a page, and which the parser's message would not name. */
const PASTED = [
  [/^```/, 'is a Markdown fence: remove it'],
  [/^[ -]*\u00a0|^[\s"\w-]+:\u00a0/, 'has a no-break space where a space belongs'],
] as const;

function checkPasted(text: string): void {
  const lines = text.split('\n');
  for (const [pattern, why] of PASTED) {
    const at = lines.findIndex((line) => pattern.test(line));
    if (at >= 0) throw new BallastError('invalid_request', `line ${at + 1} ${why}.`);
  }
}

/** Editors let JSON have `//` comments. YAML takes them with a `#`. */
function withYamlComments(text: string): string {
  const commented = text.replace(/"(?:[^"\\\n]|\\.)*"|'[^'\n]*'|(?<!:)\/\/.*/g, (part) =>
    part.replace(/^\/\//, ' #'),
  );
  return /^[ \t]*[^\s#]/m.exec(commented)?.[0].endsWith('{') ? commented : text;
}

/** YAML would read `seed: 007` as 7 and `hex: 0011` as 11. Templating tools often put a number in quotes. */
function retype(scalar: Scalar, type: FieldType | undefined): void {
  const { value, source } = scalar;
  if (type === 'text' && ['number', 'boolean'].includes(typeof value)) scalar.value = source;
  if (type === 'number' || (type === 'either' && !String(value).includes('%')))
    scalar.value = numberOf(value);
}

/** Reads a job in YAML or JSON. It is not checked yet. */
export function parseJobFile(written: string): Record<string, unknown> {
  const text = withYamlComments(written);
  const documents = parseAllDocuments(text, { merge: true, logLevel: 'silent' }).filter(
    ({ contents }) => contents && !(isScalar(contents) && contents.value === null),
  );
  const [document] = documents;
  if (!document || documents.length > 1) {
    throw new BallastError('invalid_request', `it holds ${documents.length} jobs, and must hold one.`);
  }
  const types = fieldTypes();
  visit(document, {
    Pair(_, { key, value }) {
      if (!isScalar(key)) return;
      const field = String(key.value);
      for (const scalar of (isSeq(value) ? value.items : [value]).filter(isScalar)) {
        // A program may write a JSON number in this way, and there it has one meaning.
        const isJsonNumber = key.type === 'QUOTE_DOUBLE' && typeof scalar.value === 'number';
        if (!isJsonNumber) refuseDottedThousands(field, scalar.source ?? '');
        retype(scalar, types.get(field));
      }
    },
  });
  try {
    if (document.errors[0]) throw document.errors[0];
    const job: unknown = document.toJS();
    if (job instanceof Object && !Array.isArray(job)) return job as Record<string, unknown>;
    throw new Error('a job is a set of fields, such as "files:"');
  } catch (error) {
    checkPasted(text);
    throw new BallastError(
      'invalid_request',
      `it is not a job in YAML or JSON: ${messageOf(error).split(/:?\n/)[0]}.`,
    );
  }
}

export async function readJobFile(path: string, terminal: Terminal): Promise<Record<string, unknown>> {
  const chunks: Buffer[] = [];
  let bytes = 0;
  for await (const chunk of readChunks(path, terminal)) {
    chunks.push(chunk);
    if ((bytes += chunk.length) <= MAX_SPEC_BYTES) continue;
    throw new BallastError(
      'body_too_large',
      `${path}: a job file may take up to ${sizeLabel(MAX_SPEC_BYTES)}.`,
    );
  }
  const text = decodeText(Buffer.concat(chunks), path === '-' ? 'The job' : path);
  return within(path, () => parseJobFile(text));
}
