// What to tell people where a filesystem's figures are not the whole truth.
import type { Mount } from '../mounts/inspect.js';

export function unknownSizeAdvice({ volume }: Mount): string {
  return (
    `The size of ${volume} is unknown, because its filesystem states none. Give it a quota to stand in for the size: ` +
    '--quota for a command, or BALLAST_VOLUME_<NAME>_QUOTA for a server.'
  );
}

export function cacheWarnings({ volume, identity, filesystem }: Mount): string[] {
  const mayCache =
    identity.type === 'fuse.rclone' || (filesystem.size === 'madeUp' && identity.type.startsWith('fuse'));
  const size = filesystem.size === 'madeUp' ? 'states a made-up size, and ' : '';
  return mayCache
    ? [
        `The mount of ${volume} ${size}may keep what is written in a cache on a local disk. Ballast cannot see that disk, so check that it has room.`,
      ]
    : [];
}
