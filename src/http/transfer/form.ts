// Reads a multipart/form-data body as it streams past (RFC 7578). It keeps no file and no field.
import { Busboy, type BusboyInstance } from '@fastify/busboy';
import type { Schemas } from '../../api/schemas.js';
import { messageOf } from '../../errors.js';
import { KB, sizeLabel } from '../../units/size.js';
import type { Lifetime } from './lifetime.js';

const LIMITS = { parts: 10_000, fields: 1000, fieldSize: KB, headerSize: 16 * KB };
export const MAX_LISTED_FILES = 100;

export function isForm(contentType = ''): boolean {
  return /^multipart\/form-data/i.test(contentType);
}

export class FormReader {
  /** The first of its files. */
  readonly files: Schemas['FormFile'][] = [];
  filesTotal = 0;
  /** Why the body is no form that can be read, if it is not. */
  fault: string | undefined;
  private readonly parser: BusboyInstance | undefined;
  private onOutcome: (() => void) | undefined;
  private isFinished = false;
  private hasTypedField = false;
  private uncountedBytes = LIMITS.headerSize;

  /** `onFirstFile` gets the bytes of the first file. */
  constructor(contentType: string, onFirstFile?: (chunk: Buffer) => void) {
    try {
      this.parser = new Busboy({
        headers: { 'content-type': contentType },
        limits: LIMITS,
        preservePath: true,
        // A browser sends a part with an empty name for an input in which no file was chosen.
        isPartAFile: (_, type, name) => {
          if (name === undefined && type !== 'text/plain') this.hasTypedField = true;
          return name === undefined ? type === 'application/octet-stream' : name !== '';
        },
      });
    } catch {
      this.fault = 'its Content-Type names no boundary that can be used';
      return;
    }
    this.parser
      .on('file', (field, stream, name, _encoding, type) => {
        const file = { field: field ?? '', name: name ?? '', type, bytes: 0 };
        const isFirst = this.filesTotal++ === 0;
        if (this.files.length < MAX_LISTED_FILES) {
          this.files.push(file);
          this.uncountedBytes += KB + 4 * (file.field.length + file.name.length + type.length);
        }
        stream.on('error', (error) => this.fail(messageOf(error)));
        stream.on('data', (chunk: Buffer) => {
          file.bytes += chunk.length;
          if (isFirst) onFirstFile?.(chunk);
        });
      })
      .on('partsLimit', () => this.fail(`it has more than ${LIMITS.parts} parts`))
      .on('fieldsLimit', () => this.fail(`it has more than ${LIMITS.fields} fields`))
      .on('error', (error) => this.fail(messageOf(error)))
      .on('finish', () => {
        this.isFinished = true;
        this.onOutcome?.();
      });
  }

  /** Why a form of so many bytes has no file, where its sender seems to have meant one. */
  whyNoFile(bytes: number): string | undefined {
    if (this.filesTotal > 0) return undefined;
    if (this.hasTypedField) return 'a part has a Content-Type but no filename, so it counts as a field';
    const limit = sizeLabel(LIMITS.headerSize);
    return bytes > LIMITS.headerSize
      ? `a file's part needs a filename within the first ${limit} of its headers`
      : undefined;
  }

  /** It may keep the chunk for a moment. It gives how much more memory the form holds since the last one. */
  add(chunk: Buffer): number {
    if (this.fault === undefined && !this.isFinished) this.parser!.write(chunk);
    const bytes = this.uncountedBytes;
    this.uncountedBytes = 0;
    return bytes;
  }

  async end(lifetime: Lifetime): Promise<void> {
    if (this.fault !== undefined || this.isFinished) return;
    await lifetime.until((done) => {
      this.onOutcome = done;
      this.parser!.end();
    });
  }

  private fail(why: string): void {
    this.fault ??= why.replace(/^./, (letter) => letter.toLowerCase());
    this.onOutcome?.();
  }
}
