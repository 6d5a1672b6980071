import { type VolumeConfig, volumeSetting } from '../config/volumes.js';
import { BallastError, messageOf, quote } from '../errors.js';
import { type MountIdentity, isSameMount } from './mounts/identity.js';
import type { Mount } from './mounts/inspect.js';
import { type KnownMount, hasMoved } from './mounts/known-mount.js';
import { Volume } from './volume.js';

function distinct(identities: MountIdentity[]): MountIdentity[] {
  return [...new Map(identities.map((identity) => [JSON.stringify(identity), identity])).values()];
}

/** The server's volumes. */
export class VolumeRegistry {
  readonly all: Volume[];
  /** What is remembered of volumes that are not configured now. They may be again. */
  private remembered: Record<string, KnownMount> = {};
  private stateMountId: string | undefined;

  constructor(configs: VolumeConfig[], timeoutMs: number) {
    this.all = configs.map((config) => new Volume(config, timeoutMs));
  }

  /** The volume of that name, or the only one. */
  find(name: string | undefined): Volume {
    const found = this.all.filter((volume) => name === undefined || volume.name === name);
    if (found.length === 1) return found[0]!;
    const fault = name === undefined ? 'Name a volume' : `There is no volume ${quote(name)}`;
    const names = this.all.map((volume) => volume.name).join(', ');
    throw new BallastError('unknown_volume', `${fault}. The volumes are: ${names}.`);
  }

  /**
   * Takes the first look at each volume. One that has never been seen must be there, because a missing mount could
   * not be told from the right one later. One that has been seen may be down.
   */
  async start(remembered: Record<string, KnownMount>): Promise<void> {
    const checks = this.all
      .filter(({ config }) => !config.onDemand && remembered[config.name]?.path !== config.path)
      .map(async (volume) => {
        const { name, path, mustBeMounted } = volume.config;
        const failure = await volume.check().then(() => undefined, messageOf);
        if (volume.isMissing)
          throw new BallastError(
            'invalid_option',
            `BALLAST_VOLUMES: ${quote(path)} is not an existing folder.`,
          );
        if (failure && mustBeMounted)
          throw new BallastError('volume_unavailable', `${volumeSetting(name, 'MOUNTED')}: ${failure}`);
      });
    await Promise.all(checks);
  }

  /** Takes up what the state folder remembers, and the moves that were meant. */
  async restore(
    remembered: Record<string, KnownMount>,
    state: Mount,
    promisedOn: (volume: string) => MountIdentity[],
  ): Promise<void> {
    this.remembered = remembered;
    this.stateMountId = state.mountId;
    const restores = this.all.map(async (volume) => {
      const known = remembered[volume.name];
      if (known?.path === volume.config.path) volume.known = known;
      const now = await volume.inspect(false).catch(() => undefined);
      if (now) {
        // The records were found on the volume's own mount, as they were before, so the two have moved together.
        const cameWithState = known?.heldState && now.mount.mountId === state.mountId;
        const others = promisedOn(volume.name).filter((mount) => !isSameMount(mount, now.mount.identity));
        if (cameWithState || volume.isAcceptedByOperator(now)) volume.adopt(now, distinct(others));
        else if (volume.known && !hasMoved(volume.known, now)) volume.adopt(now, volume.known.formerly);
      }
      await volume.check(false).catch(() => undefined);
    });
    await Promise.all(restores);
  }

  /** What the state folder should remember now. */
  knownMounts(): Record<string, KnownMount> {
    for (const { name, known, mount } of this.all) {
      if (known && mount)
        this.remembered[name] = { ...known, heldState: mount.mountId === this.stateMountId };
    }
    return this.remembered;
  }

  close(): void {
    for (const volume of this.all) volume.close();
  }
}
