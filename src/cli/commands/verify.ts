import { basename } from 'node:path';
import { Comparison, describeDifference } from '../../content/compare.js';
import { BallastError } from '../../errors.js';
import { contentOf } from '../flags.js';
import { chunksOf } from '../input.js';
import { withSteps } from '../progress.js';
import { type Flags, type Terminal, report, textOf } from '../terminal.js';

export async function verify(terminal: Terminal, flags: Flags, path: string): Promise<number> {
  const name = textOf(flags, 'as') ?? basename(path);
  const content = await contentOf(name, flags, terminal.env).catch((error: unknown) => {
    if (flags.as !== undefined || !(error instanceof BallastError) || error.code !== 'invalid_size')
      throw error;
    throw new BallastError(
      'invalid_size',
      `The name ${name} gives no size. Say what it should be, as in --as 100MB.bin.`,
    );
  });
  const comparison = new Comparison(content);
  await withSteps(terminal, content.size, async (step) => {
    for await (const chunk of chunksOf(path, terminal)) {
      comparison.add(chunk);
      await step(chunk.length);
    }
  });
  const difference = comparison.difference();
  if (difference) {
    throw new BallastError('content_mismatch', `${path} is not ${name}: ${describeDifference(difference)}.`, {
      ...difference,
    });
  }
  report(
    terminal.stdout,
    flags,
    { path, bytes: content.size },
    `${path} is ${name}: all ${content.size} bytes match.`,
  );
  return 0;
}
