// What real tools keep. Each verdict is held against what find, getfattr and rsync say of the same copy, and makes a row
// of the table in the docs. `TABLE=write` writes that table anew.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { isDeepStrictEqual } from 'node:util';
import { format, resolveConfig } from 'prettier';
import { expect, test } from 'vitest';
import { ballast } from '../support/ballast.js';
import { parseLines, problemsIn, readingOf } from '../support/copies.js';
import { tmpfs } from '../support/filesystems.js';
import { mounted, scratch, service } from '../support/fixtures.js';
import { subfolder } from '../support/folders.js';
import { launch, run } from '../support/programs.js';
import { COPIERS, copyWith, runScript, shellFor } from './copiers.js';

const PAGE = 'docs/verdict.md';
const SPEC = {
  ...{ preset: 'share', count: 60, maxSize: '100KB', seed: 'tools', fileMode: '0660', awkwardNames: true },
  specialFiles: ['symlinks', 'hardLinks', 'sparse', 'modes', 'xattrs', 'folderTimes', 'owners'],
};

/** Each column, and the findings that make it a "no". */
const COLUMNS = {
  Bytes: ({ problem }) => ['short', 'changed', 'rewritten', 'unreadable'].includes(problem),
  Names: ({ problem, trait }) => ['missing', 'renamed'].includes(problem) && trait !== 'symlinks',
  'Empty folders': ({ problem }) => problem === 'missingFolder',
  Times: ({ problem, trait }) => problem === 'wrongTime' && trait !== 'folderTimes',
  'Folder times': ({ path, trait }) => trait === 'folderTimes' && path.endsWith('/'),
  Modes: ({ problem }) => problem === 'wrongMode',
  Owners: ({ problem }) => problem === 'wrongOwner',
  'Symbolic links': ({ problem, trait }) =>
    trait === 'symlinks' && ['missing', 'wrongType', 'wrongTarget'].includes(problem),
  'Hard links': ({ problem }) => problem === 'splitLink',
  Holes: ({ problem }) => problem === 'inflated',
  Xattrs: ({ problem, xattr }) => problem === 'wrongXattr' && xattr.startsWith('user.'),
  ACLs: ({ problem, xattr }) => problem === 'wrongXattr' && xattr.startsWith('system.'),
};

/** The findings that two readings call for. A split link is named by its folder, since any of its names may be blamed. */
function differences(source, copy) {
  const isLeaf = (reading, path) => !Object.keys(reading).some((other) => other.startsWith(`${path}/`));
  const unplanned = Object.keys(copy).filter((path) => !source[path]);
  const renamed = new Set();
  const found = Object.entries(source).flatMap(([path, before]) => {
    const isTwin = (other) =>
      other.toLowerCase() === path.toLowerCase() && before.digest && copy[other].digest === before.digest;
    const twin = copy[path] ? undefined : unplanned.find(isTwin);
    const after = copy[twin ?? path];
    renamed.add(twin);
    const isFolder = before.type === 'd';
    const name = isFolder ? `${path}/` : path;
    if (!after)
      return isFolder ? (isLeaf(source, path) ? [`missingFolder ${name}`] : []) : [`missing ${name}`];
    if (after.type !== before.type) return [`wrongType ${name}`];
    if (after.digest !== before.digest) return [`changed ${name}`];
    const hasMode = before.type === 'f' || /special\/(modes\/|owners\/folder)/.test(path);
    const stated = {
      wrongTime: 'time',
      wrongTarget: 'target',
      wrongXattr: 'xattrs',
      ...(hasMode && { wrongMode: 'mode' }),
      wrongOwner: 'owner',
    };
    return [
      ...Object.keys(stated)
        .filter((problem) => before[stated[problem]] !== after[stated[problem]])
        .map((problem) => `${problem} ${name}`),
      ...(twin ? [`renamed ${name}`] : []),
      ...(before.isSparse && !after.isSparse ? [`inflated ${name}`] : []),
      ...(before.links !== after.links ? ['splitLink special/hard-links'] : []),
    ];
  });
  const extra = Object.entries(copy).filter(
    ([path]) => !source[path] && !renamed.has(path) && isLeaf(copy, path),
  );
  return [
    ...new Set([
      ...found,
      ...extra.map(([path, { type }]) => (type === 'd' ? `extraFolder ${path}/` : `extra ${path}`)),
    ]),
  ].sort();
}

async function written(spec) {
  const [root, job] = [await mounted(tmpfs(400)), join(scratch(), 'job.json')];
  const api = await service({ BALLAST_VOLUMES: `default=${root}` });
  const { id } = await api.finish(spec);
  writeFileSync(job, JSON.stringify(spec));
  const verify = async (folder, ...flags) => {
    const report = join(scratch(), 'report');
    const { code } = await ballast(['verify', folder, '--job', job, '--report', report, ...flags]);
    return { code, findings: parseLines(readFileSync(report)) };
  };
  return { api, id, root, verify, share: join(root, 'share') };
}

test("each tool's verdict agrees with find, getfattr and rsync, and with the table in the docs", async () => {
  const { root, share, verify } = await written(SPEC);
  const source = await readingOf(share);
  const rows = [['Tool', 'Version', ...Object.keys(COLUMNS)]];
  for (const [name, { version }] of Object.entries(COPIERS)) {
    const target = subfolder(root, 'target');
    await copyWith(name, share, target);
    const { code, findings } = await verify(target);
    const named = problemsIn(findings).map((text) =>
      text.replace(/^(splitLink special\/hard-links).*/, '$1'),
    );
    expect.soft([name, [...new Set(named)]]).toEqual([name, differences(source, await readingOf(target))]);
    // rsync does not look at holes, and does look at the times of all folders and links.
    const itemized = await run('rsync', [
      '-aHAXnic',
      '--delete',
      '--omit-dir-times',
      '--omit-link-times',
      `${share}/`,
      target,
    ]);
    const isSame = findings.every(
      ({ problem, path }) => problem === 'inflated' || (problem === 'wrongTime' && path.endsWith('/')),
    );
    expect.soft([name, code, itemized === '']).toEqual([name, findings.length > 0 ? 4 : 0, isSame]);
    // A cell says yes only of entries that have arrived.
    const lost = findings.filter(
      ({ problem, path }) => problem === 'missing' && !/^(awkward|special\/symlinks)\//.test(path),
    );
    expect([name, lost]).toEqual([name, []]);
    const cells = Object.values(COLUMNS).map((loses) => (findings.some(loses) ? '**no**' : 'yes'));
    rows.push([`\`${name}\``, /\d+(\.\d+)+/.exec(await runScript(version))[0], ...cells]);
    await run('rm', ['-r', target]);
  }

  const table = rows
    .toSpliced(
      1,
      0,
      rows[0].map(() => '---'),
    )
    .map((row) => `| ${row.join(' | ')} |\n`)
    .join('');
  const page = readFileSync(PAGE, 'utf8');
  const updated = await format(page.replace(/^\| Tool .*?\n(?!\|)/ms, table), {
    ...(await resolveConfig(PAGE)),
    filepath: PAGE,
  });
  if (process.env.TABLE === 'write') return writeFileSync(PAGE, updated);
  // A newer version of a tool may stand in for the one that the table names, as long as it keeps the same.
  const withoutVersions = (text) => text.replace(/^(\| `[^|]*\|)[^|]*/gm, '$1').replace(/ +|-{3,}/g, ' ');
  expect(withoutVersions(page)).toBe(withoutVersions(updated));
});

/** Lets a script run only for the first moments of each advance, so that steps pass meanwhile on any machine. */
async function runWhileAdvancing(api, id, script, env) {
  const shell = shellFor(script, env);
  const tool = launch('bash', shell.args, { env: shell.env, detached: true });
  const signal = (name) => {
    try {
      process.kill(-tool.pid, name);
    } catch (error) {
      if (error.code !== 'ESRCH') throw error;
    }
  };
  try {
    signal('SIGSTOP');
    for (let steps = 0; steps < 300 && !tool.hasEnded; steps++) {
      expect((await api.act(id, 'advance')).status).toBe(202);
      signal('SIGCONT');
      await sleep(50);
      signal('SIGSTOP');
      expect((await api.ended(id)).state).toBe('succeeded');
    }
  } finally {
    signal('SIGCONT');
  }
  expect(await tool.exit, tool.output).toBe(0);
}

test('a backup and a copy that are taken while a share advances pass over their range of generations', async () => {
  const changes = {
    add: 5,
    modify: 5,
    append: 10,
    rename: 5,
    touch: 5,
    delete: 2,
    shrink: 5,
    stealth: 2,
    recase: 2,
  };
  const { api, id, root, share, verify } = await written({
    preset: 'share',
    count: 400,
    maxSize: '100KB',
    seed: 'live',
    changes,
  });
  const env = { FROM: share, RESTIC_REPOSITORY: scratch(), RESTIC_PASSWORD: 'test' };
  await runScript('restic init', env);
  // 24 and 3 are their exit codes for files that have vanished.
  const tools = [
    ['rsync -a --bwlimit=8m "$FROM/" "$TO" || [ $? = 24 ]'],
    ['cd "$FROM"; restic backup . || [ $? = 3 ]', 'restic restore latest --target "$TO"'],
  ];
  for (const [i, [copy, restore]] of tools.entries()) {
    const target = subfolder(root, `target-${i}`);
    const first = (await api.job(id)).generation;
    await runWhileAdvancing(api, id, copy, { ...env, TO: target });
    if (restore) await runScript(restore, { ...env, TO: target });
    const last = (await api.job(id)).generation;
    expect(await verify(target, '--generation', `${first}..${last}`)).toEqual({ code: 0, findings: [] });
    const reading = await readingOf(target);
    expect([
      (await verify(target, '--generation', first)).code,
      isDeepStrictEqual(reading, await readingOf(share)),
    ]).toEqual([4, false]);
  }
});

test.each([
  ['rsync -a "$FROM/" "$TO"', 'stale'],
  ['rsync -ac "$FROM/" "$TO"', undefined],
  [
    'borg create --files-cache=mtime,size $REPO::$RANDOM . && cd "$TO" && borg extract $REPO::$(borg list --short --last 1 $REPO)',
    'stale',
  ],
  [
    'borg create $REPO::$RANDOM . && cd "$TO" && borg extract $REPO::$(borg list --short --last 1 $REPO)',
    undefined,
  ],
])('after a change by stealth, the copy of %s has the finding %s', async (script, problem) => {
  const { api, id, root, share, verify } = await written({
    preset: 'share',
    count: 50,
    maxSize: '100KB',
    seed: 's',
    changes: { stealth: 20 },
  });
  const env = { FROM: share, TO: subfolder(root, 'target'), REPO: join(root, 'repository'), HOME: scratch() };
  await runScript('borg init -e none $REPO', env);
  await runScript(`cd "$FROM"; ${script}`, env);
  expect((await api.advance(id)).changed.stealth).toBe(10);
  await runScript(`cd "$FROM"; ${script}`, env);
  const { findings } = await verify(env.TO, '--generation', 1);
  expect([...new Set(findings.map((finding) => finding.problem))]).toEqual(problem ? [problem] : []);
});
