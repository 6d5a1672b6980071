import { readFile, readdir, stat } from 'node:fs/promises';
import { extname, join } from 'node:path';
import { messageOf, quote } from '../../errors.js';
import { decodeText, encodingOf } from '../../runtime/decode-text.js';
import { MB, sizeLabel } from '../../units/size.js';
import { invalidOption } from '../core/options.js';
import { type Dictionary, buildDictionary } from '../text/dictionary.js';
import { type Asset, type AssetInfo, Assets } from './assets.js';
import { readTemplate } from './template-reader.js';
import { readWordList, readingsOf } from './word-list.js';

const MAX_ASSETS = 200;
const MAX_FILE_BYTES = 32 * MB;

/** A file with any other extension is no asset, so a settings file or a key that lies in the folder is never served. */
const TYPES: Record<string, AssetInfo['type']> = {
  '.txt': 'dictionary',
  '.dic': 'dictionary',
  '.lst': 'dictionary',
  '.csv': 'dictionary',
  '.tsv': 'dictionary',
  '.docx': 'docx',
  '.dotx': 'docx',
  '.xlsx': 'xlsx',
  '.xltx': 'xlsx',
  '.pptx': 'pptx',
  '.potx': 'pptx',
};
/** Hidden files, a ConfigMap's own links among them, and the lock files of Office. */
const HIDDEN = /^(\.|~\$)/;

function typeOf(name: string): AssetInfo['type'] | undefined {
  return HIDDEN.test(name) ? undefined : TYPES[extname(name).toLowerCase()];
}

/** The encoding that a Hunspell list's affix file declares, if there is one beside it. */
async function declaredEncoding(path: string): Promise<string | undefined> {
  const affixes = await readFile(path.replace(/\.dic$/i, '.aff'), 'latin1').catch(() => '');
  return /^SET\s+(?:microsoft-)?(TIS620|\S+)/m.exec(affixes)?.[1]!.replace('TIS', 'TIS-');
}

function failed(info: AssetInfo, error: unknown): Asset {
  const refusal = `${quote(info.name)} did not load. GET /v1/assets and the server's log say why.`;
  return { info: { ...info, error: messageOf(error) }, refusal };
}

async function loadWordList(info: AssetInfo, path: string, file: Buffer): Promise<Asset> {
  const isDic = extname(path).toLowerCase() === '.dic';
  const stated = isDic ? await declaredEncoding(path) : undefined;
  let text: string;
  try {
    text = decodeText(file, quote(info.name), stated);
  } catch (error) {
    const refusal = messageOf(error) + (isDic && !stated ? ' Or put its .aff file beside it.' : '');
    return { info: { ...info, error: refusal }, refusal };
  }
  const readings: Asset['readings'] = {};
  const built = new Map<string, Dictionary>();
  let failure: Partial<Asset> | undefined;
  for (const [reading, lines] of readingsOf(text, isDic)) {
    try {
      readings[reading] = built.get(lines) ?? buildDictionary(info.name, readWordList(lines, isDic));
      built.set(lines, readings[reading]);
    } catch (error) {
      // Stored jobs may need another reading of a list that has become unusable.
      if (reading === 'words') failure = failed(info, error);
    }
  }
  const { hash, tables } = readings.words ?? {};
  const read = { ...info, hash, words: tables?.plain.count, encoding: encodingOf(file, stated) };
  return { info: read, readings, ...failure };
}

async function loadAsset(folder: string, name: string): Promise<Asset | undefined> {
  const path = join(folder, name);
  const info: AssetInfo = { name, type: typeOf(name)!, bytes: 0 };
  try {
    const stats = await stat(path);
    if (!stats.isFile()) return undefined;
    info.bytes = stats.size;
    if (stats.size > MAX_FILE_BYTES) throw new Error(`it is larger than ${sizeLabel(MAX_FILE_BYTES)}.`);
    const file = await readFile(path);
    if (info.type === 'dictionary') return await loadWordList(info, path, file);
    const template = await readTemplate(name, info.type, file);
    return { info: { ...info, hash: template.hash }, template };
  } catch (error) {
    return failed(info, error);
  }
}

/** Loads each file of a folder. One that cannot be used is listed with its reason, and the rest work. */
export async function loadAssets(folder: string | undefined): Promise<Assets> {
  if (folder === undefined) return new Assets([]);
  const names = (await readdir(folder)).filter((name) => typeOf(name)).sort();
  if (names.length > MAX_ASSETS)
    throw invalidOption(`BALLAST_ASSETS_DIR: ${folder} holds more than ${MAX_ASSETS} assets.`);
  const assets: Asset[] = [];
  for (const name of names) {
    const asset = await loadAsset(folder, name);
    if (asset) assets.push(asset);
  }
  return new Assets(assets);
}
