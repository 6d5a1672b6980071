import { stat } from 'node:fs/promises';
import { basename } from 'node:path';
import { RevisionComparison, describeDifference } from '../../content/core/compare.js';
import { type Engine, revisionsOf } from '../../content/engine.js';
import type { Content } from '../../content/recipe.js';
import { BallastError } from '../../errors.js';
import { engineOf, parametersOf, withKindOfFile } from '../flags.js';
import { readChunks } from '../input.js';
import { withSteps } from '../progress.js';
import { type Flags, type Terminal, textOf } from '../terminal.js';

function candidatesFor(engine: Engine, name: string, path: string, flags: Flags): Content[] {
  try {
    return engine.openEach(
      name,
      revisionsOf(parametersOf(flags)).map((each) => withKindOfFile(each, name, path)),
    );
  } catch (error) {
    if (flags.as !== undefined || !(error instanceof BallastError) || error.code !== 'invalid_size')
      throw error;
    throw new BallastError(
      'invalid_size',
      `The name ${name} gives no size. Say what it should be, as in --as 100MB.bin.`,
    );
  }
}

export async function verify(terminal: Terminal, flags: Flags, path: string): Promise<number> {
  if (flags.job !== undefined || flags.set !== undefined)
    return (await import('./verify-copy.js')).verifyCopy(terminal, flags, path);
  const isFolder = (await stat(path).catch(() => undefined))?.isDirectory();
  if (
    isFolder ||
    [flags.generation, flags.compare, flags.allow, flags.report].some((flag) => flag !== undefined)
  )
    throw new BallastError(
      'invalid_option',
      'To check a folder, say what it should hold: add --job FILE or --set URL.',
    );
  const name = textOf(flags, 'as') ?? basename(path);
  const candidates = candidatesFor(await engineOf(terminal.env), name, path, flags);
  const comparison = new RevisionComparison(candidates);
  await withSteps(terminal, candidates[0]!.size, async (step) => {
    for await (const chunk of readChunks(path, terminal)) {
      comparison.add(chunk);
      await step(chunk.length);
    }
  });
  const { content, difference } = comparison.result();
  if (content.warning && !flags.json) terminal.say(content.warning);
  if (difference) {
    const subject =
      basename(path) === name ? `${path} does not hold what its name stands for` : `${path} is not ${name}`;
    const hint =
      flags.seed === undefined && difference.mismatchedBytes > 1
        ? ' If it was made with --seed or other options, give the same ones here.'
        : '';
    throw new BallastError('content_mismatch', `${subject}: ${describeDifference(difference)}.${hint}`, {
      ...difference,
    });
  }
  terminal.report(
    { path, bytes: content.size, revision: content.revision },
    `${path} is ${name}: all ${content.size} bytes match${candidates.length > 1 ? ` revision ${content.revision}` : ''}.`,
  );
  return 0;
}
