// What a volume holds, as other programs see it. `run` may run them on another machine.
import { run as runHere } from './programs.js';

/** `df` after a sync. */
export async function settledDf(path, run = runHere) {
  await run('sync', ['-f', path]);
  return df(path, run);
}

export async function df(path, run = runHere) {
  const text = await run('df', ['-B1', '--output=used,avail,pcent,iused,iavail,ipcent', path]);
  const [used, available, percent, inodesUsed, inodesFree, inodesPercent] = text
    .split('\n')[1]
    .trim()
    .split(/ +/)
    .map(parseFloat);
  return { used, available, percent, inodesUsed, inodesFree, inodesPercent };
}

export function volumeAt(root, run = runHere) {
  async function sizesIn(folder) {
    const lines = (await run('find', [`${root}/${folder}`, '-type', 'f', '-printf', '%p\\t%s\\n']))
      .split('\n')
      .filter(Boolean);
    const rows = lines.map((line) => line.slice(root.length + 1).split('\t'));
    return Object.fromEntries(rows.map(([path, bytes]) => [path, Number(bytes)]));
  }
  return {
    df: () => settledDf(root, run),
    sizesIn,
    files: async () => Object.keys(await sizesIn('')).sort(),
    bytesOnDisk: async (path) => 512 * Number(await run('stat', ['-c', '%b', `${root}/${path}`])),
    overwrite: (path, offset, text) =>
      run('dd', [`of=${root}/${path}`, `seek=${offset}`, 'oflag=seek_bytes', 'conv=notrunc'], {
        input: text,
      }),
  };
}
