import type { JobSpec } from '../../plans/job-spec.js';
import { fits } from '../../volumes/capacity/offer.js';
import { noRoomError } from '../../volumes/capacity/refusal.js';
import type { Dependencies } from '../dependencies.js';

const ADVICE = 'That is for all shards together. Ask for less, or free some space.';

/** Refuses a shard unless the volume has room for all that is missing of the whole job. */
export async function assertAllShardsFit(
  { admission, volumes, tasks }: Dependencies,
  spec: JobSpec,
  signal: AbortSignal | undefined,
): Promise<void> {
  const ifExists = spec.ifExists === 'overwrite' ? 'overwrite' : 'skip';
  const record = admission.draft({ ...spec, shard: undefined, ifExists });
  const volume = volumes.find(record.volume);
  const mount = await tasks.mountFor(record);
  // The offer comes first, so what other shards write meanwhile is not taken for both used and missing.
  const offer = await admission.offer(volume, signal);
  const resolved = await admission.resolve(record, mount, undefined, signal);
  const input = { record: { ...record, resolved }, mount };
  // Each shard asks, so the other shards' files are looked at only where room is short.
  if (fits(offer, await tasks.request(volume, (tasks) => tasks.wholeRoom(input, signal)))) return;
  const required = await tasks.request(volume, (tasks) => tasks.missingRoom(input, signal));
  if (!fits(offer, required)) throw noRoomError(offer, required, ADVICE);
}
