// Reads a table that has a schema back from each text format, into rows of text and null.
import { DOMParser } from '@xmldom/xmldom';
import { parseCsv } from './content.js';

/** JSON.parse would drop a decimal's last zeros. Keys go through a list, because an object sorts those that are numbers. */
function fromJson(lines) {
  const pairs = lines.map((line) => {
    JSON.parse(line);
    return [...line.matchAll(/("(?:[^"\\]|\\.)*"):("(?:[^"\\]|\\.)*"|[^,}]+)/g)];
  });
  const valueOf = (text) => (text === 'null' || text.startsWith('"') ? JSON.parse(text) : text);
  return [
    pairs[0].map(([, key]) => JSON.parse(key)),
    ...pairs.map((row) => row.map(([, , value]) => valueOf(value))),
  ];
}

function fromCsv(bytes, delimiter) {
  const cellOf = (text) => (text === '' ? null : text);
  return parseCsv(String(bytes), delimiter).map((row) => row.map(cellOf));
}

function fromXml(bytes) {
  const root = new DOMParser().parseFromString(String(bytes), 'text/xml').documentElement;
  const records = [...root.children].map((record) => [...record.children]);
  const headerOf = ({ tagName }) =>
    tagName.replace(/_x([\dA-F]{8}|[\dA-F]{4})_/g, (_, hex) => String.fromCodePoint(parseInt(hex, 16)));
  const cellOf = (element) => (element.getAttribute('xsi:nil') === 'true' ? null : element.textContent);
  return [records[0].map(headerOf), ...records.map((cells) => cells.map(cellOf))];
}

/** The options that make a kind write every value as it is. */
export const asGiven = (kind) => (/^[ct]sv$/.test(kind) ? { escapeFormulas: false } : {});

/** Each gives the headers, and then the rows. */
export const TEXT_READERS = {
  csv: (bytes) => fromCsv(bytes, ','),
  tsv: (bytes) => fromCsv(bytes, '\t'),
  json(bytes) {
    JSON.parse(bytes);
    return fromJson(String(bytes).match(/^\{.*\}/gm));
  },
  ndjson: (bytes) => fromJson(String(bytes).replace(/\n$/, '').split('\n')),
  xml: fromXml,
};
