// Makes a job's data set, and shows its link and its S3 settings.
import type { Schemas } from '../api/schemas.js';
import { formatFiles } from '../units/format.js';
import { needsToken } from './access.js';
import { post } from './client.js';
import { byId } from './dom.js';

type JobSpec = Schemas['JobSpec'];

/** The job without what only writing needs. JSON that does not parse goes as it is, so that the server names its fault. */
function setOf(json: string): { body: string; spec?: JobSpec } {
  try {
    const spec = { ...(JSON.parse(json) as JobSpec), volume: undefined, ttl: undefined };
    return { body: JSON.stringify(spec), spec };
  } catch {
    return { body: json };
  }
}

export function hideSet(): void {
  byId('set-result').hidden = true;
}

/** It gives a sentence on the set. */
export async function showSet(json: string): Promise<string> {
  const { body, spec } = setOf(json);
  const { url, s3, filesTotal, bytesTotal, warnings } = await post<Schemas['DataSet']>('v1/sets', body);
  // A proxy may add a prefix that the server does not know.
  const { href } = new URL(url.slice(url.lastIndexOf('v1/sets/')), location.href);
  const isGuarded = needsToken([spec!, ...(spec!.files ?? [])].map(({ content }) => content ?? {}));
  byId<HTMLInputElement>('set-url').value = byId<HTMLAnchorElement>('set-link').href = href;
  byId<HTMLInputElement>('set-curl').value =
    `curl -f -H "Authorization: Bearer $BALLAST_TOKEN" '${href.slice(0, -1)}.tar' | tar x`;
  byId<HTMLInputElement>('set-key').value = s3?.accessKeyId ?? '';
  byId('set-bucket').textContent = s3?.bucket ?? '';
  byId('set-endpoint').textContent = href
    .slice(0, href.lastIndexOf('/v1/sets/'))
    .replace('//localhost', '//127.0.0.1');
  byId('set-link').hidden = isGuarded;
  byId('set-guarded').hidden = !isGuarded;
  byId('set-s3').hidden = !s3;
  byId('set-result').hidden = false;
  const size = bytesTotal === undefined ? `${filesTotal} files` : formatFiles(filesTotal, bytesTotal);
  return [`The data set has ${size}. Nothing is written to a disk.`, ...warnings].join(' ');
}
