const lastOf = new WeakMap<object, Promise<unknown>>();

/** Runs `work` once all earlier work for the same owner has ended, well or badly. */
export function inTurn<T>(owner: object, work: () => Promise<T>): Promise<T> {
  const result = (lastOf.get(owner) ?? Promise.resolve()).then(work);
  lastOf.set(
    owner,
    result.catch(() => undefined),
  );
  return result;
}
