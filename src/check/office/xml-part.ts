import { SaxesParser } from 'saxes';
import { decodeText } from '../../runtime/decode-text.js';
import type { YieldIfDue } from '../../runtime/time-slicer.js';
import { KB } from '../../units/size.js';
import { type ZipEntry, assertSound, inflated } from './zip-layout.js';

/** The parser looks a prefix up through all open elements. No part with properties comes near this depth. */
const MAX_DEPTH = 64;
const STEP_CHARACTERS = 64 * KB;

export type Attribute = (name: string) => string | undefined;

/** Reads a part that must be well-formed XML, and gives its root's full name. `onChild` hears of each element in the root. */
export async function readXml(
  entry: ZipEntry,
  yieldIfDue: YieldIfDue,
  onChild?: (attribute: Attribute) => void,
): Promise<string> {
  const chunks: Buffer[] = [];
  for await (const chunk of inflated(entry)) chunks.push(chunk);
  const text = decodeText(Buffer.concat(chunks), 'A part');
  const parser = new SaxesParser({ xmlns: true, position: false });
  let root = '';
  let depth = 0;
  // Open Packaging Conventions forbid a DTD.
  parser.on('doctype', () => assertSound(false));
  parser.on('opentag', ({ uri, local, attributes }) => {
    assertSound(++depth <= MAX_DEPTH);
    if (depth === 1) root = `${uri} ${local}`;
    if (depth === 2) onChild?.((name) => attributes[name]?.value);
  });
  parser.on('closetag', () => depth--);
  for (let at = 0; at < text.length; at += STEP_CHARACTERS) {
    parser.write(text.slice(at, at + STEP_CHARACTERS));
    await yieldIfDue();
  }
  parser.close();
  return root;
}
