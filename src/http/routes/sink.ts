import type { Schemas } from '../../api/schemas.js';
import { BallastError, within } from '../../errors.js';
import { type Units, parseSize } from '../../units/size.js';
import type { Handler, Query } from '../context.js';
import type { MemoryBudget } from '../memory/budget.js';
import { discardUpload } from '../response/plain.js';
import { setWarning } from '../response/warning.js';
import { FormReader, MAX_LISTED_FILES, isForm } from '../transfer/form.js';
import type { Transfers } from '../transfer/transfers.js';

function maxBytesOf({ maxBytes, units }: Query): number {
  return maxBytes === undefined
    ? Infinity
    : within('maxBytes', () => parseSize(maxBytes, units as Units | undefined));
}

function assertWithin(bytes: number, maxBytes: number): void {
  if (bytes > maxBytes)
    throw new BallastError(
      'body_too_large',
      `The upload has more than the ${maxBytes} bytes that maxBytes allows.`,
      { maxBytes },
    );
}

/** The sink takes any body, so a form that cannot be read gets a warning and no refusal. */
function formWarning(form: FormReader, bytes: number): string | undefined {
  const { fault, filesTotal } = form;
  if (fault !== undefined) return `The form's files are not listed, because it cannot be read: ${fault}.`;
  const why = form.whyNoFile(bytes);
  if (why) return `The form has no file: ${why}.`;
  return filesTotal > MAX_LISTED_FILES
    ? `Only the first ${MAX_LISTED_FILES} of the form's ${filesTotal} files are listed.`
    : undefined;
}

export function sink(transfers: Transfers, memory: MemoryBudget): Handler {
  return async (req, res) => {
    const { query, contentType, lifetime } = res.locals;
    const maxBytes = maxBytesOf(query);
    assertWithin(Number(req.headers['content-length'] ?? 0), maxBytes);
    const form = isForm(contentType) ? new FormReader(contentType!) : undefined;
    let seenBytes = 0;
    const received = await discardUpload(transfers, res, ['maxBytes'], (chunk) => {
      assertWithin((seenBytes += chunk.length), maxBytes);
      if (form) memory.grow(res, form.add(chunk));
      return form && 'kept';
    });
    if (!received) return;
    await form?.end(lifetime);
    const { bytes } = received;
    const seconds = Math.ceil(1000 * received.ms) / 1e6;
    const files = form?.fault === undefined ? form?.files : undefined;
    setWarning(res, form && formWarning(form, bytes));
    res.json({
      bytes,
      seconds,
      bytesPerSecond: Math.round(bytes / seconds),
      files,
    } satisfies Schemas['Received']);
  };
}
