import { type Problem, fromProblem, toProblem } from '../errors.js';

/** One end of a channel to another thread or process. */
export interface Port {
  send(message: Message): void;
  listen(receive: (message: Message) => void): void;
}

export type Message =
  | { id: number; method: string; args: unknown[]; hasSignal: boolean }
  | { id: number; abort: true }
  | { id: number; result?: unknown; problem?: Problem };

/** An object on the other end: each of its functions answers with a promise. */
export type Remote<T> = {
  [Name in keyof T]: T[Name] extends (...args: infer Args) => infer Result
    ? (...args: Args) => Promise<Awaited<Result>>
    : never;
};

export interface Connection<T> {
  remote: Remote<T>;
  /** Fails every call that has no answer yet, and all later ones. */
  close(reason: Error): void;
}

/**
 * Offers `local`'s functions to the other end, and gives access to the other end's. If a call's last argument is an
 * AbortSignal, the function gets a signal that follows it.
 */
export function connect<T>(port: Port, local: object = {}): Connection<T> {
  const waiting = new Map<number, { resolve(result: unknown): void; reject(error: Error): void }>();
  const abortable = new Map<number, AbortController>();
  let lastId = 0;
  let closed: Error | undefined;

  const answer = async (id: number, method: string, args: unknown[], hasSignal: boolean): Promise<void> => {
    if (hasSignal) args.push(abortable.set(id, new AbortController()).get(id)!.signal);
    try {
      port.send({
        id,
        result: await (local as Record<string, (...args: unknown[]) => unknown>)[method]!(...args),
      });
    } catch (error) {
      port.send({ id, problem: toProblem(error) });
    } finally {
      abortable.delete(id);
    }
  };
  port.listen((message) => {
    if ('method' in message) return void answer(message.id, message.method, message.args, message.hasSignal);
    if ('abort' in message) return abortable.get(message.id)?.abort();
    const call = waiting.get(message.id);
    waiting.delete(message.id);
    if (message.problem) call?.reject(fromProblem(message.problem));
    else call?.resolve(message.result);
  });

  const call = (method: string, args: unknown[]): Promise<unknown> => {
    const id = ++lastId;
    const signal = args.at(-1) instanceof AbortSignal ? (args.pop() as AbortSignal) : undefined;
    const reply = new Promise((resolve, reject) => {
      if (closed || signal?.aborted) return reject(closed ?? signal!.reason);
      waiting.set(id, { resolve, reject });
      port.send({ id, method, args, hasSignal: signal !== undefined });
    });
    if (!signal) return reply;
    const abort = (): void => port.send({ id, abort: true });
    signal.addEventListener('abort', abort);
    return reply.finally(() => signal.removeEventListener('abort', abort));
  };
  return {
    remote: new Proxy({} as Remote<T>, {
      get:
        (_, method: string) =>
        (...args: unknown[]) =>
          call(method, args),
    }),
    close(reason) {
      closed = reason;
      for (const { reject } of waiting.values()) reject(reason);
      waiting.clear();
      for (const controller of abortable.values()) controller.abort();
    },
  };
}
