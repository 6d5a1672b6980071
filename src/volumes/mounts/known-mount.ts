import { type VolumeConfig, volumeSetting } from '../../config/volumes.js';
import { volumeDown } from '../failures.js';
import { type MountIdentity, describeMount, isSameMount, mountCode } from './identity.js';
import type { Inspection, Mount } from './inspect.js';

/** What the state folder remembers of a volume. */
export interface KnownMount {
  path: string;
  identity: MountIdentity;
  /** Its id and device when it was last seen. A tmpfs has no other mark, so this finds one that is covered. */
  lastSeenAs: string;
  /** Whether the state folder was on the same mount. */
  heldState: boolean;
  /** The mounts that the volume has moved from. Their jobs now belong to this one. */
  formerly: MountIdentity[];
}

export function seenAs(mount: Mount): string {
  return `${mount.mountId} ${mount.filesystem.device}`;
}

export function hasMoved(known: KnownMount, inspection: Inspection): boolean {
  const { identity } = inspection.mount;
  const isCovered = !identity.uuid && inspection.hiddenMountIds.includes(known.lastSeenAs);
  return isCovered || !isSameMount(known.identity, identity);
}

/** The code that the operator quotes to accept the mount that is there now. */
export function acceptanceCode({ mount, hiddenMountIds }: Inspection): string {
  const code = mountCode(mount.identity);
  return hiddenMountIds.length > 0 && !mount.identity.uuid ? `${code}-${hiddenMountIds.length}` : code;
}

export function movedError({ name, path }: VolumeConfig, expected: MountIdentity, now: Inspection): Error {
  return volumeDown(
    name,
    `is no longer mounted at ${path}: it was on ${describeMount(expected)}, and the path is now on another mount, ` +
      `${describeMount(now.mount.identity)}. Mount it again. If the move was meant, restart with ` +
      `${volumeSetting(name, 'ACCEPT_MOUNT')}=${acceptanceCode(now)}.`,
  );
}
