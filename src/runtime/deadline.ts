const TICK_MS = 100;

/**
 * The result of `work`, or that of `onLate` if it takes longer than `ms`. The work itself is not stopped. Time passes in
 * ticks of the event loop, and only while `isWaiting`, so a process that is short of processor time blames nobody else.
 */
export async function withDeadline<T>(
  work: Promise<T>,
  ms: number,
  onLate: () => T | Promise<T>,
  isWaiting: () => boolean = () => true,
): Promise<T> {
  let timer: NodeJS.Timeout | undefined;
  let waitedMs = 0;
  const late = new Promise<void>((resolve) => {
    timer = setInterval(() => {
      if (isWaiting()) waitedMs += TICK_MS;
      if (waitedMs >= ms) resolve();
    }, TICK_MS);
  });
  return Promise.race([work, late.then(onLate)]).finally(() => clearInterval(timer));
}

/** The result of `work`. While it lasts, `check` is called every `ms`, and ends the wait by throwing. */
export function whileChecking<T>(work: Promise<T>, ms: number, check: () => unknown): Promise<T> {
  return new Promise((resolve, reject) => {
    const fail = (error: unknown): void => {
      clearInterval(timer);
      reject(error);
    };
    const timer = setInterval(() => void Promise.resolve().then(check).catch(fail), ms);
    work.then((result) => {
      clearInterval(timer);
      resolve(result);
    }, fail);
  });
}
