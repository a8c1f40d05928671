export function isObject(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

/** A copy without the keys whose value is `undefined`. */
export function withoutUndefined<T extends object>(object: T): T {
  const copy = {} as T;
  for (const key of Object.keys(object) as (keyof T)[]) {
    if (object[key] !== undefined) copy[key] = object[key];
  }
  return copy;
}

/** False for a Map, `Headers` or a promise. `Object.entries` would take any of those for empty. */
export function isPlainObject(value: unknown): value is Record<string, unknown> {
  return Object.prototype.toString.call(value) === '[object Object]';
}

/** Adds a property that `JSON.stringify`, a spread and a logger all pass over. */
export function withHidden<T extends object>(object: T, name: keyof T, value: unknown): T {
  if (value === undefined) return object;
  return Object.defineProperty(object, name, { value, configurable: true, writable: true });
}
