// The page loads this module too, so it imports nothing.

/** A size rounded for people to read. */
export function formatBytes(bytes: number): string {
  const units = ['B', 'KB', 'MB', 'GB', 'TB', 'PB'];
  let amount = bytes;
  let step = 0;
  for (; amount >= 1024 && step < units.length - 1; step++) amount /= 1024;
  return `${Number(amount.toFixed(step === 0 || amount >= 100 ? 0 : 1))} ${units[step]}`;
}

export function formatSeconds(seconds: number): string {
  const whole = Math.ceil(seconds);
  if (whole < 60) return `${whole}s`;
  if (whole < 3600) return `${Math.floor(whole / 60)}m ${whole % 60}s`;
  return `${Math.floor(whole / 3600)}h ${Math.floor((whole % 3600) / 60)}m`;
}

export function formatCount(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? '' : 's'}`;
}

export function formatFiles(count: number, bytes: number): string {
  return `${formatCount(count, 'file')}, ${formatBytes(bytes)}`;
}

export function formatMount({ mountPoint }: { mountPoint?: string }): string {
  return mountPoint === undefined ? '' : ` (mount point ${mountPoint})`;
}

/** What a dry run came to. */
export function formatPlan(
  plan: Record<'filesTotal' | 'bytesTotal' | 'requiredBytes' | 'availableBytes', number> & {
    mountPoint?: string;
  },
): string {
  const room = `It needs ${formatBytes(plan.requiredBytes)} of the ${formatBytes(plan.availableBytes)} available${formatMount(plan)}.`;
  return `The job fits: ${formatFiles(plan.filesTotal, plan.bytesTotal)}. ${room}`;
}
