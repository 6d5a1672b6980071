import { hash } from 'node:crypto';
import yauzl from 'yauzl';
import { Engine } from '../../src/content/engine.js';

export const engine = new Engine();
export const [KB, MB, GB] = [2 ** 10, 2 ** 20, 2 ** 30];

export function read(content, start = 0, length = content.size - start) {
  // A byte that a kind failed to write must not pass for a zero.
  const bytes = Buffer.alloc(length, 0xa5);
  content.fill(bytes, start);
  return bytes;
}

export function make(name, parameters = {}, maker = engine) {
  return read(maker.open(String(name), parameters));
}

/** A digest of each whole block. A `Set` takes these much sooner than the blocks themselves. */
export function blocksOf(bytes, blockBytes = 4096) {
  return Array.from({ length: Math.floor(bytes.length / blockBytes) }, (_, i) =>
    hash('sha256', bytes.subarray(i * blockBytes, (i + 1) * blockBytes), 'base64'),
  );
}

export function occurrences(text, term) {
  return text.split(term).length - 1;
}

/** A ZIP file's entries as yauzl reads them, by name. */
export function unzip(bytes) {
  return new Promise((resolve, reject) => {
    yauzl.fromBuffer(bytes, { lazyEntries: true }, (error, zip) => {
      if (error) return reject(error);
      const entries = {};
      zip.on('error', reject).on('end', () => resolve(entries));
      zip.on('entry', (entry) =>
        zip.openReadStream(entry, async (error, stream) => {
          if (error) return reject(error);
          entries[entry.fileName] = Object.assign(Buffer.concat(await stream.toArray()), {
            crc: entry.crc32,
          });
          zip.readEntry();
        }),
      );
      zip.readEntry();
    });
  });
}

/** Reads CSV strictly, as RFC 4180 has it. Every record must end in a line end. */
export function parseCsv(text, delimiter = ',') {
  const field = new RegExp(`(?:"((?:[^"]|"")*)"|([^"\\r\\n${delimiter}]*))([${delimiter}]|\\r?\\n)`, 'y');
  const rows = [[]];
  while (field.lastIndex < text.length) {
    const at = field.lastIndex;
    const [, quoted, plain, end] = field.exec(text) ?? [];
    if (!end) throw new Error(`Broken CSV at ${at}: ${text.slice(at, at + 40)}`);
    rows.at(-1).push(quoted?.replaceAll('""', '"') ?? plain);
    if (end !== delimiter) rows.push([]);
  }
  if (rows.pop().length > 0) throw new Error('The last record is cut.');
  return rows;
}

/** Every type that differs from seed to seed, with nulls and with values that need escapes. */
export const MIXED_SCHEMA =
  'uuid,name,email?,country,born:date(1900..2005)?0.2,timestamp,amount:decimal(-99..9999.99),int(1..5000)?,bool?0.3,' +
  'card,phone,ipv4,firstName,lastName,city,word,note:text?0.3,"Zoë, <1>":oneOf("a,b"|=1|-3|<é>|"say ""hi""")';

/** Every kind, and each of its options at least once. */
const LINKED_SCHEMA =
  'name?,email,company,street,postcode,country,countryCode?,url,card,sku:pattern(Aa-%23%23),s:oneOf(a*8|bb*2),date,b:after(date)?,v:varchar(9),d:decimal(4,2)';

export const SPECS = [
  ...engine.describeKinds().map(({ name }) => `kind=${name}`),
  'kind=random&compress=2.5',
  'kind=random&dedupe=3&block=8KB',
  'kind=random&compress=10&dedupe=2',
  'kind=pattern&text=Grüße, 世界 😀',
  'kind=pattern&hex=deadbeef00',
  ...['alphanumeric', 'password', 'hex', 'base64'].map((alphabet) => `kind=printable&alphabet=${alphabet}`),
  'kind=printable&chars=ACGT',
  'kind=printable&chars=aé中😀',
  'kind=guids&layout=lines',
  'kind=depth-gauge&lineLength=21&eol=lf',
  'kind=depth-gauge&lineLength=65536',
  'kind=words&dictionary=lorem&eol=crlf',
  'kind=words&needle=zebra42',
  'kind=csv&columns=1&delimiter=semicolon&eol=lf&bom=true',
  'kind=tsv&columns=300&eol=crlf&delimiter=|&bom=true',
  'kind=csv&dictionary=lorem',
  'kind=tsv&dictionary=lorem',
  'kind=json&columns=3&dictionary=lorem',
  'kind=ndjson&columns=100&dictionary=lorem',
  'kind=xlsx&columns=1',
  'kind=xlsx&columns=2000',
  ...['xlsx', 'docx', 'pptx', 'pdf'].flatMap((kind) => [
    `kind=${kind}&dictionary=lorem&needle=Жук <7>&title=A & B&author=Team 1&modifiedBy=Team 2&created=2020-01-02&modified=2021-03-04T05:06:07Z`.replace(
      'A & B',
      'A %26 B',
    ),
    `kind=${kind}&authors=Red Team,Blue Team&dateFrom=2001-01-01&dateTo=2001-12-31`,
  ]),
  'kind=zip&entries=1',
  'kind=zip&entries=777',
  'kind=pdf&needle=café',
  'kind=pdf&pages=1',
  'kind=pdf&pages=37&needle=zebra42',
  ...['png', 'jpeg', 'gif'].flatMap((kind) => [
    `kind=${kind}&width=333&height=77`,
    `kind=${kind}&width=641`,
    `kind=${kind}&height=50`,
  ]),
  ...['png', 'jpeg', 'gif', 'mp4'].map((kind) => `kind=${kind}&picture=noise`),
  'kind=mp4&picture=noise&width=48&duration=2s',
  'kind=mp4&width=100&height=50',
  'kind=mp4&duration=90s',
  'kind=mp4&height=36&duration=1s',
  ...['common', 'syslog', 'json', 'logfmt'].map((format) => `kind=log&format=${format}&needle=zebra "42"`),
  'kind=log&dateFrom=1999-12-30&dateTo=2000-03-01T12:00:00Z',
  'kind=parquet&columns=1&dictionary=lorem',
  'kind=parquet&columns=300',
  'kind=wav&sampleRate=8000&channels=1',
  'kind=wav&channels=7',
  ...['tar', 'tgz'].flatMap((kind) => [`kind=${kind}&entries=1`, `kind=${kind}&entries=777`]),
  'kind=xml&columns=2&dictionary=lorem&needle=Жук <7>',
  'kind=html&dictionary=lorem&needle=Жук <7>&title=<b>',
  'kind=eml&needle=Жук <7>&title=Grüße =?x',
  ...['csv', 'tsv', 'json', 'ndjson', 'xml', 'xlsx', 'parquet'].map(
    (kind) => `kind=${kind}&schema=${MIXED_SCHEMA}${/sv$/.test(kind) ? '&escapeFormulas=true' : ''}`,
  ),
  'kind=csv&schema=id,name,email,country,date,amount:decimal',
  ...['csv', 'xlsx', 'parquet'].map((kind) => `kind=${kind}&schema=${LINKED_SCHEMA}`),
  ...['csv', 'tsv', 'ndjson'].map(
    (kind) => `kind=${kind}&schema=id,name,date,n:int&badRows=1&defects=type,range,columns,quote,encoding`,
  ),
  'kind=xlsx&schema=id(999),text(0..3000),big:int(-999999999999999..999999999999999)&dictionary=lorem',
  ...['png', 'jpeg', 'gif', 'mp4', 'docx', 'pptx', 'pdf'].map((kind) => `kind=${kind}&picture=card`),
  ...['png', 'gif'].map((kind) => `kind=${kind}&label=Zoë's <1>&width=333&height=77`),
  'kind=jpeg&label=Zoë&width=641&orientation=6&created=2020-01-02',
  'kind=mp4&label=Take 2&width=100&height=50&duration=90s&fps=29.97&audio=false',
  'kind=pdf&label=Report&pages=7&needle=zebra42',
  ...['docx', 'pptx'].flatMap((kind) => [
    `kind=${kind}&pages=20&needle=zebra42`,
    `kind=${kind}&label=Report&pages=3`,
  ]),
];

export function parametersOf(spec) {
  return Object.fromEntries(new URLSearchParams(spec));
}
