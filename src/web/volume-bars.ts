import type { Schemas } from '../api/schemas.js';
import { formatBytes } from '../units/format.js';
import { byId, element, patch } from './dom.js';

/** Under a quota, the bar is the quota and not the filesystem. */
function sharesOf(volume: Schemas['Volume']): Record<string, number> {
  const {
    usedBytes,
    freeBytes,
    promisedBytes,
    reserveBytes,
    availableBytes,
    quotaBytes,
    heldBytes = 0,
  } = volume;
  if (quotaBytes === undefined) {
    return {
      used: usedBytes,
      promised: promisedBytes,
      reserve: Math.min(reserveBytes, freeBytes),
      free: availableBytes,
    };
  }
  const left = Math.max(0, quotaBytes - heldBytes - availableBytes);
  const promised = Math.min(promisedBytes, left);
  return {
    used: heldBytes,
    promised,
    reserve: Math.min(reserveBytes, left - promised),
    free: availableBytes,
  };
}

function barFor(volume: Schemas['Volume'], plannedBytes: number | undefined): HTMLElement {
  const { name, path, quotaBytes, totalBytes, error, warnings = [] } = volume;
  const size = quotaBytes === undefined ? formatBytes(totalBytes) : `a quota of ${formatBytes(quotaBytes)}`;
  const title = element('h3', {}, `${name} `, element('span', { className: 'hint' }, `${path}, ${size}`));
  if (error) return element('div', {}, title, element('p', { className: 'problem' }, error));
  const { free = 0, ...taken } = sharesOf(volume);
  const planned: Record<string, number> = plannedBytes === undefined ? {} : { planned: plannedBytes };
  const shares = Object.entries<number>({
    ...taken,
    ...planned,
    free: Math.max(0, free - (plannedBytes ?? 0)),
  });
  const parts = shares.map(([className, bytes]) => {
    const part = element('span', { className });
    part.style.flexGrow = String(bytes / 1024);
    return part;
  });
  const keys = shares.map(([share, bytes]) =>
    element('span', { className: `key ${share}` }, `${share} ${formatBytes(bytes)}`),
  );
  return element(
    'div',
    {},
    title,
    element('div', { className: 'bar' }, ...parts),
    element('p', { className: 'legend' }, ...keys),
    ...warnings.map((warning) => element('p', { className: 'problem' }, warning)),
  );
}

export function showVolumes(volumes: Schemas['Volume'][], planned: Schemas['DryRun'] | undefined): void {
  patch(
    byId('volumes'),
    volumes.map((volume) =>
      barFor(volume, volume.name === planned?.volume ? planned.requiredBytes : undefined),
    ),
  );
}
