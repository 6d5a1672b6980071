// Text of a fixed form, such as AA-####, in which some characters are drawn.
import { invalidOption } from '../../../core/options.js';
import type { Component } from './component.js';
import { ESCAPES, listOf } from './lists.js';

/** For each placeholder, the first and the last character that it may be. */
const PLACEHOLDERS: Record<string, string> = { '#': '09', A: 'AZ', a: 'az' };
/** Bytes that differ between the two fillings are drawn. Both spell hex digits, so a worksheet escapes them alike. */
const FILLINGS: Record<string, string>[] = [
  { '#': '0', A: 'A', a: 'a' },
  { '#': '1', A: 'B', a: 'b' },
];

/** The pattern's first value, and one that differs from it in every placeholder. */
export function examplesOf(pattern: string): string[] {
  if (/(?<!\\)(\\\\)*\\$/.test(pattern))
    throw invalidOption('its pattern ends in a backslash. Write two for one.');
  return FILLINGS.map((filling) =>
    pattern.replace(/\\(.)|[#Aa]/gsu, (character, escaped?: string) => escaped ?? filling[character]!),
  );
}

export function template(pattern: string): Component {
  const examples = examplesOf(pattern);
  const choices = new Map(
    Object.values(PLACEHOLDERS).map((ends) => [
      ends.charCodeAt(0),
      ends.charCodeAt(1) - ends.charCodeAt(0) + 1,
    ]),
  );
  return {
    weights: [1],
    signs: listOf(examples).signs,
    encode(encoding, table) {
      const [first, second] = examples.map((example) => Buffer.from(ESCAPES[encoding](example))) as [
        Buffer,
        Buffer,
      ];
      const fields = [...first].flatMap((byte, at) => (byte === second[at] ? [] : [at, choices.get(byte)!]));
      const [templateAt, fieldsAt] = [
        table.add(first),
        table.add(new Uint8Array(Uint16Array.from(fields).buffer)),
      ];
      return {
        entries: [{ length: first.length }],
        append: (run, { classes, entries, stream }) =>
          run.appendTemplates(classes, entries, stream, templateAt, fieldsAt, fields.length / 2),
      };
    },
  };
}
