// The guard's property test, run long: `npm run soak -- guard [minutes]`. TEST_SEED picks other jobs.
import fc from 'fast-check';
import { serve } from '../support/ballast.js';
import { FILESYSTEMS } from '../support/filesystems.js';
import { removeFolder, temporaryFolder } from '../support/folders.js';
import { nearLimitJobs, tryNearLimit } from '../support/near-limit.js';
import { volumeAt } from '../support/volume.js';

const MAX_FILES = 4000;

export async function soakGuard(totalMs) {
  const settings = Object.entries(FILESYSTEMS).flatMap((entry) =>
    ['0', '5%'].map((reserve) => [...entry, reserve]),
  );
  for (const [i, [name, mounting, reserve]] of settings.entries()) {
    const [volume, state] = [await mounting(), temporaryFolder()];
    const api = await serve({
      BALLAST_VOLUMES: `v=${volume.path}`,
      BALLAST_RESERVE: reserve,
      BALLAST_STATE_DIR: state,
    });
    const [counts, endMs] = [{ succeeded: 0, refused: 0 }, Date.now() + totalMs / settings.length];
    try {
      for (const job of fc.sample(nearLimitJobs, {
        numRuns: 10_000,
        seed: Number(process.env.TEST_SEED ?? 1) + i,
        unbiased: true,
      })) {
        const outcome = await tryNearLimit(api, volumeAt(volume.path), job, MAX_FILES).catch((cause) => {
          throw new Error(`On ${name} with a reserve of ${reserve}: ${JSON.stringify(job)}`, { cause });
        });
        counts[outcome]++;
        if (Date.now() > endMs) break;
      }
      console.log(`${name}, reserve ${reserve}:`, counts);
    } finally {
      await api.stop('SIGKILL');
      await volume.unmount();
      removeFolder(state);
    }
  }
}
