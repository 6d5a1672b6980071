// Pictures, sound, video, archives, logs and mail, as other people's programs read them.
import { createReadStream, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { openPage } from '../support/browser.js';
import { GB, KB, MB, engine, occurrences } from '../support/content.js';
import { tmpfs } from '../support/filesystems.js';
import { mounted, saved, scratch, server } from '../support/fixtures.js';
import { attempt, run } from '../support/programs.js';
import {
  checkStructure,
  duckdb,
  ffmpeg,
  npmReader,
  pdfText,
  pythonMedia,
  quietly,
  save,
  sniffedType,
} from '../support/readers.js';

async function archiveBytes(path) {
  await quietly('bsdtar', ['-tf', path]);
  const sizes = [...(await quietly('tar', ['-tvf', path])).matchAll(/^\S+ \S+ +(\d+) /gm)].map(([, bytes]) =>
    Number(bytes),
  );
  const listed = [];
  await (
    await npmReader('tar')
  ).list({ file: path, strict: true, onReadEntry: ({ size }) => listed.push(size) });
  const [{ bytes, entries }] = await pythonMedia(path);
  expect([listed, entries]).toEqual([sizes, sizes.length]);
  return bytes;
}

async function lnavLines(path) {
  const sql = ';SELECT count(*) AS n, count(DISTINCT log_format) AS formats FROM all_logs';
  const [{ n }] = JSON.parse(
    await quietly('lnav', ['-n', '-c', sql, '-c', ':write-json-to -', path], { env: { HOME: scratch() } }),
  );
  return n;
}

const countLines = async (path) => parseInt(await run('wc', ['-l', path]));

async function goaccessLines(path, format) {
  const { general } = JSON.parse(
    await run('goaccess', [path, `--log-format=${format}`, '--no-progress', '-o', 'json']),
  );
  expect(general.failed_requests).toBe(0);
  return general.valid_requests;
}

/**
 * For each kind: its extension, what `file` and `file-type` call it, and a function that has at least two programs read
 * a file whole. That gives the bytes of the file that they took for content.
 */
const KINDS = {
  mp4: [
    'mp4',
    /MP4 Base Media/,
    'mp4',
    async (path) => {
      const { width, height, nb_frames: frames, codec_name: codec } = await ffmpeg(path);
      const [, video] = JSON.parse(await quietly('mediainfo', ['--Output=JSON', '--ParseSpeed=1', path]))
        .media.track;
      expect([codec, video]).toMatchObject([
        'h264',
        { Format: 'AVC', FrameCount: frames, Width: String(width) },
      ]);
      return 1.5 * width * height * frames;
    },
  ],
  jpeg: [
    'jpg',
    /JPEG image data.*baseline/,
    'jpg',
    async (path) => {
      await quietly('djpeg', ['-strict', '-outfile', '/dev/null', path]);
      const [[{ width, height }], stream] = [await pythonMedia(path), await ffmpeg(path)];
      expect(stream).toMatchObject({ width, height });
      return 3 * width * height;
    },
  ],
  gif: [
    'gif',
    /GIF image data/,
    'gif',
    async (path) => {
      const [[{ width, height, frames }], stream] = [await pythonMedia(path), await ffmpeg(path)];
      expect(stream).toMatchObject({ width, height });
      return width * height * frames;
    },
  ],
  wav: [
    'wav',
    /WAVE audio, Microsoft PCM, 16 bit/,
    'wav',
    async (path) => {
      await quietly('sox', [path, '-n']);
      const [{ bytes, channels }] = await pythonMedia(path);
      expect(Number(await quietly('soxi', ['-s', path])) * 2 * channels).toBe(bytes);
      if (bytes > KB) await ffmpeg(path);
      return bytes;
    },
  ],
  mp3: [
    'mp3',
    /MPEG ADTS, layer III, v1, 320 kbps/,
    'mp3',
    async (path) => {
      await quietly('mpg123', ['--test', '--no-resync', '--quiet', path]);
      return ((await ffmpeg(path)).duration * 320_000) / 8;
    },
  ],
  tar: ['tar', /POSIX tar archive/, 'tar', archiveBytes],
  tgz: ['tgz', /gzip compressed data/, /gz$/, archiveBytes],
  gzip: [
    'gz',
    /gzip compressed data/,
    'gz',
    async (path) => {
      await quietly('gzip', ['-t', path]);
      return (await pythonMedia(path))[0].bytes;
    },
  ],
  parquet: [
    'parquet',
    /Apache Parquet/,
    'parquet',
    async (path) => {
      const [[rows, least, most, labelBytes]] = await duckdb(
        `SELECT count(*), min(least(#2, #11)), max(greatest(#2, #11)), sum(strlen(#1)) FROM '${path}'`,
      );
      const [hyparquet, arrow] = [await npmReader('hyparquet'), await npmReader('parquet-wasm')];
      let values = 0;
      await hyparquet.parquetRead({
        file: await hyparquet.asyncBufferFromFile(path),
        onChunk: ({ columnData }) => (values += columnData.length),
      });
      const table = arrow.readParquet(readFileSync(path));
      const arrowRows = table.recordBatches().reduce((sum, { numRows }) => sum + numRows, 0);
      expect(values).toEqual(11 * Number(rows));
      expect(arrowRows).toEqual(Number(rows));
      expect(least).toBeGreaterThanOrEqual(1);
      expect(most).toBeLessThanOrEqual(9999);
      return 44 * Number(rows) + Number(labelBytes);
    },
  ],
  xml: [
    'xml',
    /XML 1.0 document/,
    'xml',
    async (path) => {
      await quietly('xmllint', ['--stream', '--noout', path]);
      expect((await pythonMedia(path))[0].rows).toBe((await countLines(path)) - 3);
      return statSync(path).size;
    },
  ],
  html: [
    'html',
    /HTML document/,
    undefined,
    async (path) => {
      await quietly('tidy', ['-errors', '-quiet', path]);
      await quietly('xmllint', ['--html', '--huge', '--noout', path]);
      // html5lib reads a megabyte a second.
      if (statSync(path).size < MB) expect((await pythonMedia(path))[0].tags).not.toContain('script');
      return statSync(path).size;
    },
  ],
  log: [
    'log',
    /ASCII text/,
    undefined,
    async (path) => {
      const lines = await countLines(path);
      expect([await goaccessLines(path, 'COMBINED'), await lnavLines(path)]).toEqual([lines, lines]);
      return statSync(path).size;
    },
  ],
  eml: [
    'eml',
    /SMTP mail/,
    undefined,
    async (path) => {
      const [{ bytes, title }] = await pythonMedia(path);
      const { subject, attachments } = await (
        await npmReader('mailparser')
      ).simpleParser(createReadStream(path));
      expect([subject.trim(), attachments.map(({ size }) => size)]).toEqual([title.trim(), [bytes]]);
      return (bytes * 78) / 57;
    },
  ],
};

describe.each(Object.entries(KINDS))('%s', (kind, [extension, described, sniffed, read]) => {
  test('is read whole and recognised at its least size, at odd sizes and at 200 MB, and is 95% content from 100 KB', async () => {
    const path = join(await mounted(tmpfs(220)), `a.${extension}`);
    // test/system/cards.test.ts has the cards.
    const options = ['mp4', 'jpeg', 'gif'].includes(kind) ? { picture: 'noise' } : {};
    const { minBytes } = engine.recipe({ kind, ...options });
    const odd = fc.sample(fc.integer({ min: 0, max: 2100 }), { numRuns: 6, unbiased: true });
    for (const size of [
      minBytes,
      minBytes + 1,
      ...odd.map((power) => (minBytes + Math.floor(2 ** (power / 100))) | 1),
      100 * KB,
      200 * MB,
    ]) {
      const content = engine.open(`${size}.${extension}`, options);
      const contentBytes = await read(save(content, path));
      // A small video of noise has a picture that some decoders refuse, and says so.
      if (kind === 'mp4' && size < 4158) expect(content.warning).toContain('48 by 48');
      else expect(content.warning, `${size} bytes`).toBeUndefined();
      if (size >= 100 * KB) expect(contentBytes).toBeGreaterThanOrEqual(0.95 * size);
      expect(await quietly('file', ['-b', path])).toMatch(described);
      if (sniffed) expect(await sniffedType(content)).toMatch(sniffed);
    }
  });
});

test.each(['png', 'jpg', 'gif'])(
  'a %s has the sides asked for, whether they leave much room or little',
  async (extension) => {
    for (const [width, height] of [
      [333, 77],
      [1, 1],
      [1920, 1080],
      [5, 900],
    ]) {
      const { minBytes } = engine.recipe({ kind: extension, width, height });
      expect(() => engine.open(`${minBytes - 1}.${extension}`, { width, height })).toThrow(
        `${minBytes} bytes`,
      );
      for (const size of [minBytes, 3 * minBytes + 1, 9 * minBytes + 5, 15_000_001]) {
        const path = saved(`${size}.${extension}`, `width=${width}&height=${height}`);
        if (extension === 'png') await checkStructure(path);
        if (extension === 'jpg') await quietly('djpeg', ['-strict', '-outfile', '/dev/null', path]);
        expect(await pythonMedia(path)).toEqual([{ width, height, frames: 1 }]);
      }
    }
    expect(engine.open(`5MB.${extension}`, { width: 100, height: 100 }).warning).toMatch(/filler/);
    expect(
      await pythonMedia(saved(`1MB.${extension}`, 'width=640'), saved(`1MB.${extension}`, 'height=480')),
    ).toMatchObject([{ width: 640 }, { height: 480 }]);
  },
);

test('a video has the sides and the duration asked for, and its brightness is steady and low in contrast', async () => {
  for (const [name, query, expected] of [
    ['20MB.mp4', 'width=1920&height=1080&picture=noise', { width: 1920, height: 1080 }],
    ['3MB.mp4', 'width=100&height=50&duration=7.5s', { width: 100, height: 50, duration: '7.500000' }],
    ['10MB.mp4', 'duration=1h', { duration: '3600.000000' }],
    ['50MB.mp4', 'duration=1s', { duration: '1.000000' }],
  ])
    expect(await ffmpeg(saved(name, query))).toMatchObject(expected);
  const movie = `movie=${saved('10MB.mp4', 'picture=noise')},signalstats`;
  const { frames } = JSON.parse(
    await run('ffprobe', ['-v', 'error', '-f', 'lavfi', '-i', movie, '-of', 'json', '-show_frames']),
  );
  const figures = (name) => frames.map(({ tags }) => Number(tags[`lavfi.signalstats.${name}`]));
  expect(Math.max(...figures('YAVG')) - Math.min(...figures('YAVG'))).toBeLessThan(8);
  expect(Math.max(...figures('YHIGH')) - Math.min(...figures('YLOW'))).toBeLessThan(33);
});

test.each(['wav', 'mp3'])('%s is audible, and quiet', async (extension) => {
  const { stderr } = await attempt('ffmpeg', [
    '-i',
    saved(`2MB.${extension}`, ''),
    '-af',
    'volumedetect',
    '-f',
    'null',
    '-',
  ]);
  const level = (name) => Number(new RegExp(`${name}_volume: (\\S+)`).exec(stderr)[1]);
  expect(level('mean')).toBeGreaterThan(-45);
  expect(level('mean')).toBeLessThan(-30);
  expect(level('max')).toBeLessThan(-18);
});

test('past 4 GiB, a WAV is RF64, and a tar member past 8 GiB has its size', async () => {
  const { url } = await server();
  const probe = await run('ffprobe', [
    '-v',
    'error',
    '-of',
    'json',
    '-show_streams',
    `${url}/v1/content/5GB.wav`,
  ]);
  expect(JSON.parse(probe).streams[0].duration_ts).toBe((5 * GB - 88) / 4);
  const listing = await attempt('sh', [
    '-c',
    `curl -sr 0-10239 '${url}/v1/content/9GB.tar?entries=1' | tar -tv`,
  ]);
  expect(listing.stdout).toContain(` ${9 * GB - 1536} `);
});

test('each form of log is read by its usual parser, with its needle once and its times in order', async () => {
  const needle = 'zebra "42" é';
  const log = (format) =>
    saved('700001.log', `format=${format}&needle=${needle}&dateFrom=2023-12-30&dateTo=2024-03-01`);
  const lines = (path) => readFileSync(path, 'utf8').trimEnd().split('\n');
  for (const format of ['combined', 'common', 'syslog']) {
    const path = log(format);
    expect([await lnavLines(path), occurrences(readFileSync(path, 'utf8'), 'zebra')]).toEqual([
      lines(path).length,
      1,
    ]);
    if (format !== 'syslog') expect(await goaccessLines(path, format.toUpperCase())).toBe(lines(path).length);
  }
  const logfmt = (await npmReader('logfmt')).default;
  const fromJq = (await quietly('jq', ['-c', '.', log('json')])).trimEnd().split('\n');
  for (const entries of [
    fromJq.map((line) => JSON.parse(line)),
    lines(log('logfmt')).map((line) => logfmt.parse(line)),
  ]) {
    const times = entries.map(({ time }) => time);
    expect([times[0], times.at(-1), times]).toEqual([
      '2023-12-30T00:00:00Z',
      '2024-03-01T23:59:59Z',
      times.toSorted(),
    ]);
    expect(new Set(entries.map((entry) => Object.keys(entry).join()))).toEqual(
      new Set(['time,level,ip,method,path,status,bytes,msg']),
    );
    expect(entries.filter(({ ip }) => !/^(192\.0\.2|198\.51\.100|203\.0\.113)\.\d+$/.test(ip))).toEqual([]);
    expect(entries.at(-1).msg).toBe(needle);
  }
});

test("a caller's text stays text in a page, a table and a message", async () => {
  const text = '</title><script>x("é")</script> ]]> &amp; =?UTF-8?B?QQ==?=';
  const query = (title) => String(new URLSearchParams({ needle: text, ...title }));
  const [page, table, mail] = await pythonMedia(
    saved('90KB.html', query({ title: text })),
    saved('7rows.xml', query()),
    saved('90KB.eml', query({ title: text })),
  );
  expect([page, table, mail.title, occurrences(mail.text, text)]).toMatchObject([
    { title: text, text },
    { rows: 7, text },
    text,
    1,
  ]);
});

test('a Parquet table takes a row count, and a wide one is read', async () => {
  expect(await duckdb(`SELECT count(*) FROM '${saved('12345rows.parquet', '')}'`)).toEqual([[12_345n]]);
  expect(
    await duckdb(`SELECT count(*) FROM (DESCRIBE FROM '${saved('3MB.parquet', 'columns=2000')}')`),
  ).toEqual([[2001n]]);
});

test.each([
  ['200MB.pdf', 10, 10],
  ['3000001.pdf', 700, 700],
  ['20001.pdf', 10, 0],
  ['2000001.pdf', 1500, 0],
])('%s has %i pages when asked, with %i pictures', async (name, pages, pictures) => {
  const path = saved(name, `pages=${pages}&needle=zebra42`, await mounted(tmpfs(220)));
  await checkStructure(path);
  const { code, stderr } = await attempt('mutool', [
    'draw',
    '-q',
    '-r',
    20,
    '-F',
    'pnm',
    '-o',
    '/dev/null',
    path,
    '1,N',
  ]);
  // Debian's build says this of any file.
  expect([code, stderr.replace('warning: ICC support is not available\n', '')]).toEqual([0, '']);
  expect([(await pythonMedia(path))[0].pages, occurrences(await pdfText(path), 'zebra42')]).toEqual([
    pages,
    1,
  ]);
  expect(occurrences(await quietly('pdfimages', ['-list', path]), ' rgb ')).toBe(pictures);
});

test('Chromium shows the pictures, plays the sound and the video, seeks in 100 GB, and gives a page no origin', async () => {
  const { url } = await server();
  const { page, complaints } = await openPage();
  await page.goto(`${url}/healthz`);
  for (const name of [
    '163.jpg',
    '440.gif',
    '5MB.jpg',
    '200MB.jpg',
    '5MB.gif',
    '1MB.png?width=333&height=77',
  ]) {
    const width = await page.evaluate(
      async (source) => (await createImageBitmap(await (await fetch(source)).blob())).width,
      `/v1/content/${name}`,
    );
    expect([name, width > 0]).toEqual([name, true]);
  }
  for (const name of [
    '100KB.mp4',
    '100MB.mp4',
    '100GB.mp4',
    '1MB.wav',
    '200MB.wav',
    '100KB.mp3',
    '200MB.mp3',
  ]) {
    const seen = await page.evaluate(async (source) => {
      const player = Object.assign(document.createElement('video'), { src: source, muted: true });
      const event = (type) =>
        new Promise(
          (resolve, reject) => (
            (player[`on${type}`] = resolve),
            (player.onerror = () => reject(player.error.message))
          ),
        );
      await event('loadedmetadata');
      const from = (player.currentTime = 0.7 * player.duration);
      await event('seeked');
      await player.play();
      while (player.currentTime < from + 0.3) await event('timeupdate');
      const decoded = player.webkitVideoDecodedByteCount + player.webkitAudioDecodedByteCount;
      player.removeAttribute('src');
      player.load();
      return decoded;
    }, `/v1/content/${name}`);
    expect([name, seen > 0]).toEqual([name, true]);
  }
  for (const name of ['5KB.html', '5KB.xml']) {
    await page.goto(`${url}/v1/content/${name}`);
    expect(await page.evaluate(() => origin)).toBe('null');
  }
  expect(complaints.filter((text) => !/favicon|404|Content Security Policy|sandboxed/.test(text))).toEqual(
    [],
  );
});
