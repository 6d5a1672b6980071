import { isScalar, parseAllDocuments, visit } from 'yaml';
import { BallastError, messageOf, within } from '../errors.js';
import { MAX_SPEC_BYTES } from '../plans/job-spec.js';
import { decodeText } from '../runtime/decode-text.js';
import { sizeLabel } from '../units/size.js';
import { numberOf, refuseDottedThousands } from './numbers.js';
import { readChunks } from './input.js';
import type { Terminal } from './terminal.js';

/** The fields that hold text. YAML would read `seed: 007` as 7 and `hex: 0011` as 11. */
const TEXT_FIELDS = new Set(
  'volume directory seed name prefix text hex chars needle label title author modifiedBy dictionary template fileMode from to'.split(
    ' ',
  ),
);

/** The fields that hold a count or a share, which templating tools often put in quotes. */
const COUNT_FIELDS = new Set(
  'count weight generation add modify append rename touch delete stealth shrink recase index depth fanout usedPercent inodesPercent columns entries revision width height pages fps orientation sampleRate channels'.split(
    ' ',
  ),
);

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

/** Editors let JSON have lines of `//` comments. YAML takes them with a `#`. */
function withYamlComments(text: string): string {
  const commented = text.replace(/^([ \t]*)\/\//gm, '$1#');
  return /^[ \t]*[^\s#]/m.exec(commented)?.[0].endsWith('{') ? commented : text;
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
  visit(document, {
    Pair(_, { key, value }) {
      if (!isScalar(key) || !isScalar(value)) return;
      const field = String(key.value);
      // A program may write a JSON number in this way, and there it has one meaning.
      const isJsonNumber = key.type === 'QUOTE_DOUBLE' && typeof value.value === 'number';
      if (!isJsonNumber) refuseDottedThousands(field, value.source ?? '');
      if (COUNT_FIELDS.has(field)) value.value = numberOf(value.value);
      if (TEXT_FIELDS.has(field) && ['number', 'boolean'].includes(typeof value.value))
        value.value = value.source;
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
