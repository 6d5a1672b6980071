// Cards, as other people's programs see them.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { openPage } from '../support/browser.js';
import { KB, MB, blocksOf, engine, occurrences, parametersOf } from '../support/content.js';
import { saved, scratch, server } from '../support/fixtures.js';
import { attempt, run } from '../support/programs.js';
import {
  checkStructure,
  ffmpeg,
  libreOffice,
  npmReader,
  officeErrors,
  pdfText,
  python,
  pythonMedia,
  quietly,
  save,
} from '../support/readers.js';

const LABEL = 'Quarterly Report 42';
const sharp = async (path) => (await npmReader('sharp')).default(path, { failOn: 'warning' });
const exiftool = async (path, ...args) =>
  JSON.parse(await quietly('exiftool', ['-json', '-n', ...args, path]))[0];
const probe = async (path, ...args) =>
  JSON.parse(await quietly('ffprobe', ['-v', 'warning', '-of', 'json', ...args, path]));

async function textIn(picture, ...args) {
  const text = await run('tesseract', [picture, '-', ...args], { env: { OMP_THREAD_LIMIT: '1' } });
  return text.replace(/\s+/g, ' ');
}

async function frameOf(video, second, filter = 'null') {
  const path = join(scratch(), 'frame.png');
  await quietly('ffmpeg', [
    '-v',
    'warning',
    '-ss',
    second,
    '-i',
    video,
    '-vf',
    filter,
    '-frames:v',
    1,
    '-update',
    1,
    path,
  ]);
  return path;
}

/** The least size, some odd ones up to 2 MB more, and these. */
function sizesFor(parameters, ...others) {
  const { minBytes } = engine.recipe(parameters);
  const powers = fc.sample(fc.integer({ min: 0, max: 2100 }), { numRuns: 3, unbiased: true });
  return [minBytes, ...powers.map((power) => (minBytes + Math.floor(2 ** (power / 100))) | 1), ...others];
}

const meanDistance = (a, b) => a.reduce((sum, value, i) => sum + Math.abs(value - b[i]), 0) / a.length;

describe.each(['jpg', 'png', 'gif'])('a %s card', (extension) => {
  test('is read whole by Pillow, ffmpeg and libvips, at any size and with any sides', async () => {
    const shapes = [
      {},
      { width: 1, height: 1 },
      { width: 333, height: 77 },
      { width: 5, height: 900 },
      { width: 641 },
    ];
    for (const sides of shapes) {
      const parameters = { kind: extension, picture: 'card', ...sides };
      for (const size of sizesFor(parameters, sides.width ? 15_000_001 : 60 * MB)) {
        const path = save(engine.open(String(size), parameters), join(scratch(), `${size}.${extension}`));
        if (extension === 'png') await checkStructure(path);
        if (extension === 'jpg') await quietly('djpeg', ['-strict', '-outfile', '/dev/null', path]);
        const [{ width, height }] = await pythonMedia(path);
        expect(await ffmpeg(path)).toMatchObject({ width, height, ...sides });
        await (await sharp(path)).resize(8).raw().toBuffer();
      }
    }
  });

  test('shows its label to tesseract, and its caption too', async () => {
    expect(await textIn(saved(`500KB.${extension}`, `label=${LABEL}`))).toContain(LABEL);
    const text = await textIn(saved(`2MB.${extension}`, 'picture=card&seed=holiday&width=1600&height=1200'));
    expect(text).toMatch(/holiday.*2 MB.*1600.*1200/);
  });

  test('can be told from another seed in a thumbnail, even under the same label', async () => {
    const thumbnails = [];
    for (const seed of [1, 2, 3, 4, 5, 6]) {
      const picture = await sharp(saved(`2MB.${extension}`, `label=Same&seed=${seed}`));
      thumbnails.push(await picture.resize(100, 75).removeAlpha().raw().toBuffer());
    }
    const distances = thumbnails.flatMap((a, i) => thumbnails.slice(0, i).map((b) => meanDistance(a, b)));
    // Thumbnails of noise lie within 3 levels of each other.
    expect(Math.min(...distances)).toBeGreaterThan(10);
  });
});

test("a photo has a camera's sides and EXIF data, and sharp turns each orientation upright", async () => {
  const photo = saved('5MB.jpg', 'picture=card&created=2021-03-04T05:06:07Z');
  expect(await exiftool(photo, '-validate', '-all')).toMatchObject({
    ImageWidth: 4032,
    ImageHeight: 3024,
    DateTimeOriginal: '2021:03:04 05:06:07',
    Orientation: 1,
    Validate: '0 0 0',
  });
  const shown = async (orientation, isObeyed) => {
    const sides = orientation < 5 ? 'width=800&height=600' : 'width=600&height=800';
    const picture = await sharp(saved('200KB.jpg', `orientation=${orientation}&${sides}&seed=F`));
    return (isObeyed ? picture.autoOrient() : picture).resize(200, 150, { fit: 'fill' }).raw().toBuffer();
  };
  const upright = await shown(1);
  for (let orientation = 2; orientation <= 8; orientation++) {
    expect(meanDistance(upright, await shown(orientation, true)), `${orientation} obeyed`).toBeLessThan(3);
    expect(meanDistance(upright, await shown(orientation, false)), `${orientation} ignored`).toBeGreaterThan(
      6,
    );
  }
});

describe('a video card', () => {
  test.each([
    'picture=card',
    'fps=1&width=48&height=48',
    'fps=120&width=50&height=1000&duration=2s',
    'fps=23.976&width=854&audio=false&duration=3s',
  ])('with %s is decoded by ffmpeg and MediaInfo, at any size', async (query) => {
    for (const size of sizesFor({ kind: 'mp4', ...parametersOf(query) })) {
      const path = saved(`${size}.mp4`, query);
      const { width, nb_frames: frames } = await ffmpeg(path);
      const tracks = JSON.parse(await quietly('mediainfo', ['--Output=JSON', '--ParseSpeed=1', path])).media
        .track;
      expect(tracks.slice(1), path).toMatchObject([
        { Format: 'AVC', FrameCount: frames, Width: String(width) },
        ...(query.includes('audio=false') ? [] : [{ Format: 'AAC' }]),
      ]);
    }
  });

  // The levels are those of table A-1 in H.264.
  test.each([
    ['100MB.mp4', 'picture=card', [1920, 1080, 120, '30/1', 40]],
    ['8MB.mp4', 'fps=30&width=1920&height=1080&duration=60s', [1920, 1080, 60, '30/1', 40]],
    ['20MB.mp4', 'fps=60&width=1920&height=1080&duration=10s', [1920, 1080, 10, '60/1', 42]],
    ['5MB.mp4', 'fps=25&width=1280&height=720&duration=20s', [1280, 720, 20, '25/1', 31]],
    ['500MB.mp4', 'picture=card&duration=10s', [3840, 2160, 10, '30/1', 61]],
  ])('%s?%s has its sides, time and rate, and the lowest level', async (name, query, expected) => {
    const { url } = await server();
    const [{ width, height, duration, r_frame_rate: rate, level }] = (
      await probe(`${url}/v1/content/${name}?${query}`, '-show_streams')
    ).streams;
    expect([width, height, Number(duration), rate, level]).toEqual(expected);
  });

  test('has a key frame every second, and no block repeats in the other frames', async () => {
    const blocks = [];
    for (const seed of ['a', 'b']) {
      const path = saved('10MB.mp4', `picture=card&seed=${seed}`);
      const { packets } = await probe(path, '-select_streams', 'v', '-show_packets');
      const keys = packets.filter(({ flags }) => flags.startsWith('K'));
      expect(keys.map(({ pts_time: time }) => Number(time))).toEqual(keys.map((_, i) => i));
      const isInKeyFrame = (at) =>
        keys.some(({ pos, size }) => at >= pos && at + 4 * KB <= Number(pos) + Number(size));
      blocks.push(
        ...blocksOf(readFileSync(path)).filter(
          (_, i) => i * 4 * KB >= keys[0].pos && !isInKeyFrame(i * 4 * KB),
        ),
      );
    }
    expect(blocks.length).toBeGreaterThan(4000);
    expect(new Set(blocks).size).toBe(blocks.length);
  });

  test('shows its label and the time, does not flash, and is transcoded with its quiet sound', async () => {
    const path = saved('3MB.mp4', `label=${LABEL}&width=854&height=480&duration=15s`);
    expect(await textIn(await frameOf(path, 12.5))).toContain(LABEL);
    const clockInBlack =
      "crop=120:34:12:416,format=gray,lut=y='if(gt(val,150),0,255)',pad=160:74:20:20:white";
    expect(await textIn(await frameOf(path, 12.5, clockInBlack), '--psm', 7)).toContain('0:12');
    const statistics = await quietly('ffmpeg', [
      '-v',
      'warning',
      '-i',
      path,
      '-vf',
      'signalstats,metadata=print:file=-',
      '-f',
      'null',
      '-',
    ]);
    const changes = [...statistics.matchAll(/YDIF=(\S+)/g)].map(([, change]) => Number(change));
    expect(changes.length).toBe(450);
    expect(Math.max(...changes)).toBeLessThan(1);

    const copy = join(scratch(), 'copy.mp4');
    await quietly('ffmpeg', [
      '-v',
      'warning',
      '-xerror',
      '-i',
      path,
      '-map',
      '0:v',
      '-map',
      '0:a',
      '-preset',
      'ultrafast',
      copy,
    ]);
    const { stderr } = await attempt('ffmpeg', ['-i', copy, '-vn', '-af', 'volumedetect', '-f', 'null', '-']);
    const level = Number(/mean_volume: (\S+)/.exec(stderr)[1]);
    expect(level).toBeGreaterThan(-55);
    expect(level).toBeLessThan(-30);
  });

  test('plays with sound in Chromium, which seeks in 100 GB', async () => {
    const { url } = await server();
    const { page } = await openPage();
    await page.goto(`${url}/healthz`);
    for (const name of ['20KB.mp4', '100MB.mp4', '100GB.mp4']) {
      const decoded = await page.evaluate(async (src) => {
        const player = Object.assign(document.createElement('video'), { src, muted: true });
        const event = (type) =>
          new Promise((resolve, reject) => {
            player[`on${type}`] = resolve;
            player.onerror = () => reject(player.error.message);
          });
        await event('loadedmetadata');
        const from = 0.5 * player.duration;
        player.currentTime = from;
        await event('seeked');
        await player.play();
        while (player.currentTime < from + 0.3) await event('timeupdate');
        const bytes = [player.webkitVideoDecodedByteCount, player.webkitAudioDecodedByteCount];
        player.removeAttribute('src');
        player.load();
        return bytes;
      }, `/v1/content/${name}?picture=card`);
      expect(Math.min(...decoded), name).toBeGreaterThan(0);
    }
  });
});

test.each(['docx', 'pptx'])(
  'a valid %s has the pages asked for, as LibreOffice counts them',
  async (extension) => {
    const folder = scratch();
    const cases = [
      ['10MB', { pages: 20 }],
      ['2000001', { pages: 7, label: LABEL }],
      ['100KB', { pages: 30 }],
      ['20KB', { pages: 1, picture: 'card' }],
      [engine.recipe({ kind: extension, pages: 5, needle: 'zebra42' }).minBytes, { pages: 5 }],
    ];
    const paths = cases.map(([size, options]) =>
      save(
        engine.open(`${size}.${extension}`, { ...options, needle: 'zebra42' }),
        join(folder, `${size}.${extension}`),
      ),
    );
    const pdfs = await libreOffice(paths, 'pdf');
    for (const [i, path] of paths.entries()) {
      await checkStructure(path);
      expect(await officeErrors(path), path).toEqual([]);
      expect((await exiftool(pdfs[i])).PageCount, path).toBe(cases[i][1].pages);
      expect(occurrences(await pdfText(pdfs[i]), 'zebra42'), path).toBe(1);
    }
    if (extension === 'docx')
      expect((await python(paths.slice(0, 2))).map(({ pictures }) => pictures)).toEqual([20, 7]);
    await run('pdfimages', ['-f', 3, '-l', 3, '-png', pdfs[1], join(folder, 'card')]);
    expect(await textIn(join(folder, 'card-000.png'))).toMatch(new RegExp(`${LABEL}.*Page 3`));
  },
);

test('a PDF with cards is read by qpdf, poppler, pypdf, exiftool and file, and shows its label', async () => {
  for (const size of sizesFor({ kind: 'pdf', picture: 'card', pages: 6 }, 60 * MB)) {
    const path = saved(`${size}.pdf`, 'picture=card&pages=6');
    await checkStructure(path);
    await pdfText(path);
    expect((await pythonMedia(path))[0].pages).toBe(6);
    const tags = await exiftool(path);
    expect([tags.PageCount, tags.Warning], path).toEqual([6, undefined]);
    expect(await quietly('file', ['-b', path])).toMatch(/, 6 pages?/);
  }
  const card = join(scratch(), 'card');
  await run('pdfimages', ['-f', 2, '-l', 2, '-png', saved('2MB.pdf', `label=${LABEL}`), card]);
  expect(await textIn(`${card}-000.png`)).toMatch(new RegExp(`${LABEL}.*Page 2`));
});
