import { type Problem, fromProblem, toProblem } from '../errors.js';

/** One end of a channel to another thread or process. */
export interface Port {
  send(message: Message): void;
  listen(receive: (message: Message) => void): void;
}

export type Message =
  { id: number; method: string; args: unknown[] } | { id: number; result?: unknown; problem?: Problem };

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

/** Offers `local`'s functions to the other end, and gives access to the other end's. */
export function connect<T>(port: Port, local: object = {}): Connection<T> {
  const waiting = new Map<number, { resolve(result: unknown): void; reject(error: Error): void }>();
  let lastId = 0;
  let closed: Error | undefined;

  const answer = async (id: number, method: string, args: unknown[]): Promise<void> => {
    try {
      port.send({
        id,
        result: await (local as Record<string, (...args: unknown[]) => unknown>)[method]!(...args),
      });
    } catch (error) {
      port.send({ id, problem: toProblem(error) });
    }
  };
  port.listen((message) => {
    if ('method' in message) return void answer(message.id, message.method, message.args);
    const call = waiting.get(message.id);
    waiting.delete(message.id);
    if (message.problem) call?.reject(fromProblem(message.problem));
    else call?.resolve(message.result);
  });

  const call = (method: string, args: unknown[]): Promise<unknown> =>
    new Promise((resolve, reject) => {
      if (closed) return reject(closed);
      waiting.set(++lastId, { resolve, reject });
      port.send({ id: lastId, method, args });
    });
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
    },
  };
}
