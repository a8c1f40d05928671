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

/** Sets a property that is not enumerable, so that it is not stored, sent or logged with the rest. */
export function setHidden(object: object, name: string, value: unknown): void {
  Object.defineProperty(object, name, {
    value,
    enumerable: false,
    configurable: true,
    writable: true,
  });
}
