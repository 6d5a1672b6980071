/** `compute`, which keeps its last few results. The files of a group often need the same, so it is prepared once. */
export function remember<Key, Value>(limit: number, compute: (key: Key) => Value): (key: Key) => Value {
  const results = new Map<Key, Value>();
  return (key) => {
    const known = results.get(key);
    if (known !== undefined) return known;
    if (results.size === limit) results.clear();
    const result = compute(key);
    results.set(key, result);
    return result;
  };
}
