/** A list that is worked out as it is read. An array is one too. */
export interface Sequence<T> extends Iterable<T> {
  readonly length: number;
  at(place: number): T | undefined;
}

export function sequence<T>(length: number, at: (place: number) => T): Sequence<T> {
  return {
    length,
    at,
    *[Symbol.iterator]() {
      for (let place = 0; place < length; place++) yield at(place);
    },
  };
}
