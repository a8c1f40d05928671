export const TEXT = { type: 'string' } as const;
export const SWITCH = { type: 'boolean' } as const;

export function ifGiven<T>(flag: string | undefined, read: (flag: string) => T): T | undefined {
  return flag === undefined ? undefined : read(flag);
}
