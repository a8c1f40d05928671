/** The codes that have been warned of, for each strategy, client or server that they are about. */
const warned = new WeakMap<object, Set<string>>();

/** Emits a process warning the first time only, since its cause comes back with each request. */
export function warnOnce(subject: object, code: string, message: string): void {
  const codes = warned.get(subject) ?? new Set<string>();
  if (codes.has(code)) return;
  warned.set(subject, codes.add(code));
  warn(code, message);
}

/** Node prints the code and the message. A listener for `warning` on `process` also gets `cause`. */
export function warn(code: string, message: string, options?: ErrorOptions): void {
  process.emitWarning(Object.assign(new Error(message, options), { name: 'Warning', code }));
}
