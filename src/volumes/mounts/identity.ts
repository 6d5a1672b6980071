import { hash } from 'node:crypto';

/** Where a volume lies, in terms that survive a reboot, a new device number and a new pod. It is stored. */
export interface MountIdentity {
  type: string;
  mountPoint: string;
  /** The volume's folder, from the root of its filesystem. It tells one bind mount from another. */
  folder: string;
  /** An id that the filesystem got when it was made, where one can be read. */
  uuid?: string;
  /** For filesystems with no such id: the export that is mounted, or the size of the device. */
  source?: string;
}

/** Whether a type of filesystem is a file server's, which other machines may have mounted too. */
export function isExport(type: string): boolean {
  return /^(nfs|cifs|smb|ceph)/.test(type);
}

export function isSameMount(a: MountIdentity, b: MountIdentity): boolean {
  if (a.type !== b.type || a.folder !== b.folder) return false;
  return a.uuid && b.uuid ? a.uuid === b.uuid : a.mountPoint === b.mountPoint && a.source === b.source;
}

/** A short name for a mount, which the operator quotes to accept it. */
export function mountCode({ type, folder, uuid, mountPoint, source }: MountIdentity): string {
  return hash('sha256', JSON.stringify([type, folder, uuid ?? [mountPoint, source]])).slice(0, 8);
}

export function describeMount(identity: MountIdentity): string {
  return `${identity.type} mounted at ${identity.mountPoint} (${mountCode(identity)})`;
}
