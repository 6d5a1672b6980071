/** The result of `work`, or that of `onLate` if it takes longer than `ms`. The work itself is not stopped. */
export async function withDeadline<T>(
  work: Promise<T>,
  ms: number,
  onLate: () => T | Promise<T>,
): Promise<T> {
  let timer: NodeJS.Timeout | undefined;
  const late = new Promise<void>((resolve) => (timer = setTimeout(resolve, ms))).then(onLate);
  return Promise.race([work, late]).finally(() => clearTimeout(timer));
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
