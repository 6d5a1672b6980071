// Tells an Office file whose package was saved again, as SharePoint does on upload, from one that is damaged or has other content.
import { createHash } from 'node:crypto';
import { posix } from 'node:path';
import type { Piece } from '../../content/core/piece.js';
import { errnoOf } from '../../errors.js';
import type { YieldIfDue } from '../../runtime/time-slicer.js';
import { MB } from '../../units/size.js';
import { readXml } from './xml-part.js';
import { type ZipEntry, assertSound, entriesOf, inflated } from './zip-layout.js';

type Parts = Map<string, ZipEntry>;

const TYPES = '[Content_Types].xml';
const ROOT_RELATIONSHIPS = '_rels/.rels';
const PROPERTIES = /^(docProps|customXml)\/[^/]+\.xml$/;
const PROPERTIES_RELATIONSHIPS = /^customXml\/_rels\/[^/]+\.rels$/;
/** SharePoint leaves room in parts of its own, which no reader looks at. */
const TRASH = /^\[trash\]\/[\da-f]+\.dat$/i;
/** What a package may have gained. They bound the work that a damaged or hostile file can cause. */
const MAX_ADDED = { parts: 1000, bytes: MB };

function inflatedBytesOf(parts: Parts): number {
  return [...parts.values()].reduce((sum, { bytes }) => sum + bytes, 0);
}

/** Compares two packages part by part. Each of its calls throws if they differ in more than properties. */
class PackageComparison {
  hasChanges = false;

  constructor(
    private readonly expected: Parts,
    private readonly actual: Parts,
    private readonly yieldIfDue: YieldIfDue,
  ) {}

  async run(): Promise<void> {
    const { expected, actual } = this;
    // The names and sizes alone refuse most damage, before anything is inflated.
    let addedBytes = 0;
    for (const name of expected.keys()) assertSound(actual.has(name));
    for (const [name, { bytes }] of actual) {
      const isFolder = name.endsWith('/') && bytes === 0;
      assertSound(
        expected.has(name) ||
          isFolder ||
          [PROPERTIES, PROPERTIES_RELATIONSHIPS, TRASH].some((kind) => kind.test(name)),
      );
      addedBytes += Math.max(0, bytes - (expected.get(name)?.bytes ?? 0));
    }
    assertSound(addedBytes <= MAX_ADDED.bytes);
    for (const [name, part] of actual) await this.compare(name, expected.get(name), part);
    await this.compareTypes();
  }

  private async compare(name: string, before: ZipEntry | undefined, part: ZipEntry): Promise<void> {
    const mayChange = name === TYPES || name.endsWith('.rels') || PROPERTIES.test(name);
    assertSound(!before || mayChange || before.bytes === part.bytes);
    const digest = await this.digestOf(part);
    if (before?.bytes === part.bytes && (await this.digestOf(before)) === digest) return;
    this.hasChanges = true;
    if (!mayChange) return assertSound(!before);
    const root = await readXml(part, this.yieldIfDue);
    if (before) assertSound(root === (await readXml(before, this.yieldIfDue)));
    if (name.endsWith('.rels')) await this.compareRelationships(name, before, part);
  }

  private async digestOf(part: ZipEntry): Promise<string> {
    const digest = createHash('sha256');
    for await (const chunk of inflated(part)) {
      digest.update(chunk);
      await this.yieldIfDue();
    }
    return digest.digest('hex');
  }

  /** Each relationship, with the part that it leads to. No part refers to the package's own, so their ids may change. */
  private async relationshipsIn(name: string, part: ZipEntry): Promise<Map<string, string | undefined>> {
    const relationships = new Map<string, string | undefined>();
    const ids = new Set<string | undefined>();
    await readXml(part, this.yieldIfDue, (attribute) => {
      const [id, given = ''] = [attribute('Id'), attribute('Target')];
      const target =
        attribute('TargetMode') === 'External'
          ? undefined
          : posix.resolve('/', posix.dirname(name), '..', given).slice(1);
      assertSound(id && !ids.has(id));
      ids.add(id);
      relationships.set(
        JSON.stringify([name === ROOT_RELATIONSHIPS ? '' : id, attribute('Type'), target ?? [given]]),
        target,
      );
    });
    return relationships;
  }

  /** All stay, and a new one may lead only to properties that are there. */
  private async compareRelationships(
    name: string,
    before: ZipEntry | undefined,
    part: ZipEntry,
  ): Promise<void> {
    const added = await this.relationshipsIn(name, part);
    for (const relationship of before ? (await this.relationshipsIn(name, before)).keys() : [])
      assertSound(added.delete(relationship));
    for (const target of added.values())
      assertSound(target && PROPERTIES.test(target) && this.actual.has(target));
  }

  /** Returns a function that gives a part's content type (ECMA-376, part 2, 10.1.2.4). */
  private async typesIn(parts: Parts): Promise<(name: string) => string | undefined> {
    const types = new Map<string, string | undefined>();
    await readXml(parts.get(TYPES)!, this.yieldIfDue, (attribute) => {
      const key = (attribute('PartName') ?? `.${attribute('Extension')}`).toLowerCase();
      assertSound(!types.has(key));
      types.set(key, attribute('ContentType'));
    });
    return (name) =>
      types.get(`/${name.toLowerCase()}`) ?? types.get(name.slice(name.lastIndexOf('.')).toLowerCase());
  }

  private async compareTypes(): Promise<void> {
    const [expectedType, actualType] = [await this.typesIn(this.expected), await this.typesIn(this.actual)];
    for (const name of this.expected.keys())
      assertSound(name === TYPES || actualType(name) === expectedType(name));
  }
}

/**
 * Whether a file is a sound package with all of the content, byte for byte and related as it was, that has been saved again.
 * A file of the same size whose parts are all the same has not been: one of its headers is damaged.
 */
export async function isRewritten(content: Piece, file: Piece, yieldIfDue: YieldIfDue): Promise<boolean> {
  try {
    const expected = await entriesOf(content, Infinity);
    assertSound(file.size <= 2 * (content.size + inflatedBytesOf(expected) + MAX_ADDED.bytes));
    const comparison = new PackageComparison(
      expected,
      await entriesOf(file, expected.size + MAX_ADDED.parts),
      yieldIfDue,
    );
    await comparison.run();
    return comparison.hasChanges || file.size !== content.size;
  } catch (error) {
    // The readers of ZIP, deflate and XML each have errors of their own.
    if (errnoOf(error) !== undefined) throw error;
    return false;
  }
}
