export function isObject(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

/** A copy in which what is absent is left out, rather than present and undefined. */
export function withoutUndefined<T extends object>(object: T): T {
  const copy = {} as T;
  for (const key of Object.keys(object) as (keyof T)[]) {
    if (object[key] !== undefined) copy[key] = object[key];
  }
  return copy;
}

/** Not a Map, `Headers` or a promise, which have no entries of their own and would pass for empty. */
export function isPlainObject(value: unknown): value is Record<string, unknown> {
  return Object.prototype.toString.call(value) === '[object Object]';
}
