import { readFile, readdir, stat } from 'node:fs/promises';
import { extname, join } from 'node:path';
import { messageOf, quote } from '../../errors.js';
import { decodeText, unicodeEncodingOf } from '../../runtime/decode-text.js';
import { MB, sizeLabel } from '../../units/size.js';
import type { OfficeKind } from '../office/template.js';
import { invalidOption } from '../options.js';
import { type Dictionary, buildDictionary } from '../text/dictionary.js';
import { type Asset, type AssetInfo, Assets } from './assets.js';
import { readTemplate } from './template-reader.js';
import { readWordList, withoutNotes } from './word-list.js';

const MAX_ASSETS = 200;
const MAX_FILE_BYTES = 32 * MB;

const TEMPLATE_KINDS: Record<string, OfficeKind> = {
  '.docx': 'docx',
  '.dotx': 'docx',
  '.xlsx': 'xlsx',
  '.xltx': 'xlsx',
  '.pptx': 'pptx',
  '.potx': 'pptx',
};
/** Hidden files (a ConfigMap's own links among them), editors' leavings, and Hunspell's affix files. */
const NOT_AN_ASSET = /^\.|^~\$|~$|\.aff$|^(thumbs\.db|desktop\.ini)$/i;

/** The code page that a Hunspell list's affix file declares, if there is one beside it. */
async function declaredCodePage(path: string): Promise<string | undefined> {
  const affixes = await readFile(path.replace(/\.dic$/i, '.aff'), 'latin1').catch(() => '');
  return /^SET\s+(?:microsoft-)?(\S+)/m.exec(affixes)?.[1];
}

async function loadWordList(info: AssetInfo, path: string, file: Buffer): Promise<Asset> {
  const isDic = extname(path).toLowerCase() === '.dic';
  const known = unicodeEncodingOf(file) ?? (isDic ? await declaredCodePage(path) : undefined);
  const encoding = known ?? 'windows-1252';
  const wayOut = isDic ? 'Put its .aff file beside it, or save it as UTF-8.' : 'Save it as UTF-8.';
  const warning = known
    ? undefined
    : `The word list ${quote(info.name)} is not Unicode, so it was read as Windows-1252, and may be garbled. ${wayOut}`;
  const text = decodeText(file, encoding);
  const build = (words: string[]): Dictionary => ({ ...buildDictionary(info.name, words), warning });
  const plain = withoutNotes(text);
  const words = readWordList(plain, isDic);
  const dictionary = build(words);
  let misread: Dictionary | undefined;
  try {
    misread = plain === text ? undefined : build(readWordList(text, isDic));
  } catch {
    // Revision 1 refused this list, so it has no bytes to keep.
  }
  return {
    info: { ...info, hash: dictionary.hash, words: words.length, encoding, warning },
    dictionary,
    misread,
  };
}

async function loadAsset(folder: string, name: string): Promise<Asset | undefined> {
  const path = join(folder, name);
  const info: AssetInfo = {
    name,
    type: TEMPLATE_KINDS[extname(name).toLowerCase()] ?? 'dictionary',
    bytes: 0,
  };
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
    return { info: { ...info, error: messageOf(error) } };
  }
}

/** Loads each file of a folder. One that cannot be used is listed with its reason, and the rest work. */
export async function loadAssets(folder: string | undefined): Promise<Assets> {
  if (folder === undefined) return new Assets([]);
  const names = (await readdir(folder)).filter((name) => !NOT_AN_ASSET.test(name)).sort();
  if (names.length > MAX_ASSETS)
    throw invalidOption(`BALLAST_ASSETS_DIR: ${folder} holds more than ${MAX_ASSETS} assets.`);
  const assets: Asset[] = [];
  for (const name of names) {
    const asset = await loadAsset(folder, name);
    if (asset) assets.push(asset);
  }
  return new Assets(assets);
}
