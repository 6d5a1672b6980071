/**
 * Things that come and go quickly, such as open responses. A `Set` would do, but each table that it has outgrown leads to the next, so the
 * collector would copy every item twice and keep it until a full collection.
 */
export class OpenList<T> {
  private readonly places: { item: T; at: number }[] = [];

  get size(): number {
    return this.places.length;
  }

  all(): T[] {
    return this.places.map(({ item }) => item);
  }

  /** It gives the function that takes the item off the list. */
  add(item: T): () => void {
    const { places } = this;
    const place = { item, at: places.length };
    places.push(place);
    return () => {
      const last = places.pop()!;
      if (last !== place) places[(last.at = place.at)] = last;
    };
  }
}
