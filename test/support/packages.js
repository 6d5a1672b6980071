// Takes Office files apart, and saves them again in sound and unsound ways.
import { crc32, deflateRawSync } from 'node:zlib';
import yauzl from 'yauzl';

export async function partsOf(bytes) {
  const zip = await yauzl.fromBufferPromise(bytes);
  const parts = {};
  for await (const entry of zip.eachEntry())
    parts[entry.fileName] = Buffer.concat(await (await zip.openReadStreamPromise(entry)).toArray());
  return parts;
}

/** Little-endian numbers, each given with its width. */
function fields(...pairs) {
  return Buffer.concat(pairs.map(([width, value]) => Buffer.from(new Uint32Array([value]).buffer, 0, width)));
}

/** `before` and `between` are bytes that belong to no entry, and `afterData` follows each deflate stream inside its entry. */
export function zipOf(
  parts,
  { before = '', between = '', afterData = '', comment = '', hasDescriptors = false } = {},
) {
  const [body, directory] = [[Buffer.from(before)], []];
  for (const [name, text] of Object.entries(parts)) {
    const data = Buffer.concat([deflateRawSync(text), Buffer.from(afterData)]);
    const figures = fields([4, crc32(text)], [4, data.length], [4, Buffer.byteLength(text)]);
    const start = fields([2, 20], [2, hasDescriptors ? 8 : 0], [2, 8], [4, 0x5a210000]);
    const lengths = fields([2, name.length], [2, 0]);
    const offset = Buffer.concat(body).length;
    directory.push(
      fields([4, 0x02014b50], [2, 20]),
      start,
      figures,
      lengths,
      Buffer.alloc(10),
      fields([4, offset]),
      Buffer.from(name),
    );
    body.push(
      fields([4, 0x04034b50]),
      start,
      hasDescriptors ? Buffer.alloc(12) : figures,
      lengths,
      Buffer.from(name),
      data,
    );
    if (hasDescriptors) body.push(fields([4, 0x08074b50]), figures);
    body.push(Buffer.from(between));
  }
  const [entries, central] = [Buffer.concat(body), Buffer.concat(directory)];
  const count = Object.keys(parts).length;
  const end = fields(
    [4, 0x06054b50],
    [4, 0],
    [2, count],
    [2, count],
    [4, central.length],
    [4, entries.length],
    [2, comment.length],
  );
  return Buffer.concat([entries, central, end, Buffer.from(comment)]);
}

const CORE = 'docProps/core.xml';
const TYPES = '[Content_Types].xml';
const RELATIONSHIPS = '_rels/.rels';

const edited = (parts, name, pattern, text) => {
  if (!pattern.test(String(parts[name]))) throw new Error(`${name} has no ${pattern}`);
  return { ...parts, [name]: String(parts[name]).replace(pattern, text) };
};
const byAnother = (parts) => edited(parts, CORE, /(?<=<cp:lastModifiedBy>)[^<]*/, 'Library');
const related = (parts, attributes) =>
  edited(
    parts,
    RELATIONSHIPS,
    /(?=<\/Relationships>)/,
    `<Relationship Id="new" Type="urn:x" ${attributes}/>`,
  );
const mainOf = (parts) => Object.keys(parts).find((name) => /\/(document|sheet1|slide1)\.xml$/.test(name));

/** Ways to save a package again that keep it sound. Each takes its parts. */
export const SOUND_SAVES = {
  'another author': (parts) => zipOf(byAnother(parts)),
  'data descriptors and folder entries': (parts) =>
    zipOf({ 'docProps/': '', ...parts }, { hasDescriptors: true }),
  "a library's own parts": (parts) =>
    zipOf({
      ...related(parts, 'Target="customXml/item1.xml"'),
      'customXml/item1.xml': '<a/>',
      '[trash]/0000.dat': Buffer.alloc(400),
    }),
};

/** Ways to damage one. Each takes its parts and its bytes. */
export const UNSOUND_SAVES = {
  'its last chunk twice': (_, bytes) => Buffer.concat([bytes, bytes.subarray(-4096)]),
  'itself twice': (parts) => Buffer.concat([zipOf(parts), zipOf(parts)]),
  'bytes before its entries': (parts) => zipOf(byAnother(parts), { before: 'MZ' }),
  'bytes between its entries': (parts) => zipOf(byAnother(parts), { between: 'x' }),
  'bytes after a deflate stream': (parts) => zipOf(byAnother(parts), { afterData: 'hidden' }),
  'a comment': (parts) => zipOf(byAnother(parts), { comment: 'hidden' }),
  'zeroed properties': (parts) => zipOf({ ...parts, [CORE]: Buffer.alloc(parts[CORE].length) }),
  'cut properties': (parts) => zipOf({ ...parts, [CORE]: parts[CORE].subarray(0, -30) }),
  'empty properties': (parts) => zipOf({ ...parts, [CORE]: '' }),
  'properties of another kind': (parts) => zipOf({ ...parts, [CORE]: '<a/>' }),
  'no properties': (parts) =>
    zipOf(Object.fromEntries(Object.entries(parts).filter(([name]) => name !== CORE))),
  'a macro': (parts) => zipOf({ ...parts, 'word/vbaProject.bin': 'x' }),
  'a program among its properties': (parts) => zipOf({ ...parts, 'customXml/run.exe': 'MZ' }),
  'other text': (parts) => zipOf(edited(parts, mainOf(parts), /(?<=<([wa]:)?t( [^>]*)?>)[^<]/, '#')),
  'an outside link': (parts) => zipOf(related(parts, 'Target="docProps/core.xml" TargetMode="External"')),
  'a link to no part': (parts) => zipOf(related(parts, 'Target="docProps/absent.xml"')),
  'another content type': (parts) => zipOf(edited(parts, TYPES, /main\+xml/, 'macroEnabled.main+xml')),
  'a document type': (parts) => zipOf({ ...parts, 'customXml/item1.xml': '<!DOCTYPE a><a/>' }),
};

/** Parts that are small in the file, and would take a parser minutes or gigabytes. */
export const COSTLY_SAVES = Object.fromEntries(
  ['x.rels', 'customXml/item1.xml'].flatMap((name) => [
    [
      `200,000 elements in ${name}, cut short`,
      (parts) => zipOf({ ...parts, [name]: `<r>${'<a/>'.repeat(2e5)}` }),
    ],
    [
      `90,000 attributes in ${name}, one of them twice`,
      (parts) =>
        zipOf({
          ...parts,
          [name]: `<r${Array.from({ length: 9e4 }, (_, i) => ` a${i}=""`).join('')} a0=""/>`,
        }),
    ],
    [
      `two million elements in ${name}`,
      (parts) => zipOf({ ...parts, [name]: `<r>${'<a/>'.repeat(2e6)}</r>` }),
    ],
    [
      `20,000 nested namespaces in ${name}`,
      (parts) =>
        zipOf({
          ...parts,
          [name]: Array.from({ length: 2e4 }, (_, i) => `<a xmlns:n${i}="u">`).join('') + '</a>'.repeat(2e4),
        }),
    ],
  ]),
);
