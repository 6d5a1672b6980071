// Other people's readers of the files that Ballast makes.
import { closeSync, existsSync, openSync, readFileSync, writeFileSync, writeSync } from 'node:fs';
import { createRequire } from 'node:module';
import { basename, dirname, join } from 'node:path';
import { expect } from 'vitest';
import { ROOT, attempt, run } from './programs.js';

export function save(content, path) {
  const [fd, buffer] = [openSync(path, 'w'), Buffer.alloc(2 ** 20)];
  for (let offset = 0; offset < content.size; offset += buffer.length) {
    const chunk = buffer.subarray(0, content.size - offset);
    content.fill(chunk, offset);
    writeSync(fd, chunk);
  }
  closeSync(fd);
  return path;
}

export async function python(paths) {
  return JSON.parse(await run('/usr/bin/python3', [join(ROOT, 'test/system/read.py'), ...paths]));
}

/** What the Open XML SDK finds wrong with a file. */
export async function officeErrors(path) {
  return JSON.parse((await attempt('ooxml-validator', [path])).stdout).errors;
}

/** Converts files with LibreOffice, and gives the results' paths. A file that needs repair gives none. */
export async function libreOffice(paths, format) {
  const folder = join(dirname(paths[0]), 'converted');
  const profile = `-env:UserInstallation=file://${join(folder, 'profile')}`;
  await run('soffice', [profile, '--headless', '--convert-to', format, '--outdir', folder, ...paths]);
  return paths.map((path) => join(folder, basename(path).replace(/\w+$/, format.split(':')[0])));
}

export async function pdfText(path) {
  const { code, stdout, stderr } = await attempt('pdftotext', [path, '-']);
  expect([path, code, stderr]).toEqual([path, 0, '']);
  return stdout;
}

/** The text that LibreOffice finds in Office files of one kind. */
export async function officeTexts(paths) {
  const format = {
    docx: 'txt:Text (encoded):UTF8',
    xlsx: 'csv:Text - txt - csv (StarCalc):44,34,76',
    pptx: 'pdf',
  }[paths[0].split('.').at(-1)];
  const converted = await libreOffice(paths, format);
  return Promise.all(
    converted.map((path) => (format === 'pdf' ? pdfText(path) : readFileSync(path, 'utf8'))),
  );
}

/** Checks a container's structure with the usual tool for it. */
export async function checkStructure(path) {
  const kind = path.split('.').at(-1);
  const [name, ...args] =
    kind === 'pdf' ? ['qpdf', '--check'] : kind === 'png' ? ['pngcheck'] : ['unzip', '-tq'];
  const { code, stderr } = await attempt(name, [...args, path]);
  expect([path, code, stderr]).toEqual([path, 0, '']);
}

export function writeList(folder, name, words) {
  writeFileSync(join(folder, name), words.join('\n'));
}

/** Runs a program that must succeed with no word on standard error, and gives its output. */
export async function quietly(name, args, options) {
  const { code, stdout, stderr } = await attempt(name, args, options);
  expect([name, ...args, code, stderr]).toEqual([name, ...args, 0, '']);
  return stdout;
}

export async function pythonMedia(...paths) {
  return JSON.parse(await quietly('/usr/bin/python3', [join(ROOT, 'test/system/read-media.py'), ...paths]));
}

/** A reader from npm. They are large, so they are installed beside the other outside programs. */
export function npmReader(name) {
  const loader = join(ROOT, '.tools/load.mjs');
  if (!existsSync(loader))
    throw new Error(`This needs the npm package ${name}. On Debian, .ci/tools installs it.`);
  // vitest would resolve the package from this folder, so Node's own loader is asked.
  return createRequire(import.meta.url)(loader).default(name);
}

export async function duckdb(sql) {
  const { DuckDBInstance } = await npmReader('@duckdb/node-api');
  const connection = await (await DuckDBInstance.create(':memory:')).connect();
  return (await connection.runAndReadAll(sql)).getRows();
}

/** What `file-type` makes of the first 4,100 bytes, which is what its stream sniffer looks at. */
export async function sniffedType(content) {
  const start = Buffer.alloc(Math.min(4100, content.size));
  content.fill(start, 0);
  return (await (await npmReader('file-type')).fileTypeFromBuffer(start))?.ext;
}

/** Decodes a whole file, and gives what ffprobe says of its stream. */
export async function ffmpeg(path) {
  // A plain WAV names no layout of channels, and ffmpeg would remark on guessing one.
  const noGuess = path.endsWith('.wav') ? ['-guess_layout_max', 0] : [];
  // It would also remark on any GIF whose one frame is larger than what it probes by default.
  const probesAll = path.endsWith('.gif') ? ['-probesize', '200M'] : [];
  await quietly('ffmpeg', [
    '-v',
    'warning',
    '-xerror',
    '-err_detect',
    'explode',
    ...noGuess,
    ...probesAll,
    '-i',
    path,
    '-f',
    'null',
    '-',
  ]);
  return JSON.parse(
    await quietly('ffprobe', ['-v', 'warning', '-of', 'json', '-show_streams', ...probesAll, path]),
  ).streams[0];
}
