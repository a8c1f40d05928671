/** A state that a test can look into, as another instance could. Nothing in it expires. */
export function openState() {
  const values = new Map();
  return {
    values,
    read: async (key) => ({ value: values.get(key), now: Date.now() }),
    async compareAndSwap(key, expected, next) {
      if (values.get(key) !== expected) return false;
      if (next) values.set(key, next.value);
      else values.delete(key);
      return true;
    },
    codeRecords: () => new Map([...values].filter(([key]) => key.startsWith('code:'))),
  };
}
