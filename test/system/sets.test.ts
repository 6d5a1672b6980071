// Real clients copy a set from a server that has never seen it, and get what the job wrote.
import { statSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { scratch, server, service } from '../support/fixtures.js';
import { digestsIn, filesIn } from '../support/folders.js';
import { run } from '../support/programs.js';

const SPEC = {
  seed: 'clients',
  directory: "R&D <1>/50% #2/it's",
  name: `a b#%20&<i>?+:é日本語 ${'long '.repeat(14)}{index}.{ext}`,
  tree: { depth: 2, fanout: 2 },
  fileTimes: { from: '2001-01-01', to: '2020-12-31' },
  fileMode: '0640',
  files: [
    { size: { min: 0, max: '2MB' }, count: 9 },
    { size: '30KB', count: 2, content: { kind: 'docx' } },
  ],
};

const untar = (program) => (url, folder) =>
  run(
    'bash',
    ['-c', `set -o pipefail; curl -fsS "$0" | ${program} -x -f - -C "$1"`, `${url.slice(0, -1)}.tar`, folder],
    { env: { LC_ALL: 'C.UTF-8' } },
  );
const CLIENTS = {
  rclone: (url, folder) =>
    run('rclone', ['copy', '--config', '/dev/null', '--http-url', url, ':http:', folder]),
  wget: (url, folder) =>
    run('wget', [
      '-q',

      '-r',
      '-l',
      'inf',
      '-np',
      '-nH',
      '--cut-dirs=3',
      '-R',
      'index.html*',
      '--restrict-file-names=nocontrol',
      '-P',
      folder,
      url,
    ]),
  tar: untar('tar'),
  bsdtar: untar('bsdtar'),
};

async function setAndJob(spec = SPEC) {
  const first = await service();
  await first.finish(spec);
  const { json } = await first.call('/v1/sets', { method: 'POST', body: JSON.stringify(spec) });
  return { root: first.root, url: (await server()).url + json.url };
}

test.each(Object.keys(CLIENTS))("%s gets the job's paths, bytes and times", async (name) => {
  // wget decodes a file's name twice, so it would save %20 as a space.
  const spec = name === 'wget' ? { ...SPEC, name: SPEC.name.replace('%20', '%') } : SPEC;
  const [{ root, url }, folder] = [await setAndJob(spec), scratch()];
  await CLIENTS[name](url, folder);
  expect(digestsIn(folder)).toEqual(digestsIn(root));
  const attributes = (top) =>
    filesIn(top)
      .map((path) => statSync(join(top, path)))
      .map(({ mtimeMs, mode }) => [Math.floor(mtimeMs / 1000), name.endsWith('tar') && mode]);
  expect(attributes(folder)).toEqual(attributes(root));
});

test('names stay text for an XML parser, an HTML parser and a CSV parser', async () => {
  const { root, url } = await setAndJob();
  const script = `
import csv, html5lib, io, json, sys, urllib.parse as parse, urllib.request as request, xml.etree.ElementTree as xml
url = sys.argv[1]
get = lambda url: request.urlopen(url).read()
def walk(path):
    page = html5lib.HTMLParser(strict=True, namespaceHTMLElements=False).parse(get(url + parse.quote(path)))
    return [file for a in page.iter('a') if a.text != '../' for file in (walk(path + a.text) if a.text[-1] == '/' else [path + a.text])]
sitemap = [parse.unquote(entry[0].text[len(url):]) for entry in xml.fromstring(get(url + '?format=sitemap'))]
rows = [row['path'] for row in csv.DictReader(io.StringIO(get(url + '?format=csv').decode()))]
print(json.dumps([walk(''), sitemap, rows]))`;
  const lists = JSON.parse(await run('/usr/bin/python3', ['-c', script, url]));
  expect(lists.map((paths) => paths.sort())).toEqual(Array(3).fill(filesIn(root).sort()));
});
