import { parseArgs, type ParseArgsConfig } from 'node:util';
import { bareName } from '../common/options';

type Flags = NonNullable<ParseArgsConfig['options']>;
type Parsed<F extends Flags> = ReturnType<typeof parseArgs<{ options: F; allowPositionals: true }>>;

export const TEXT = { type: 'string' } as const;
export const SWITCH = { type: 'boolean' } as const;

/** Node's `parseArgs`, with errors in our words. None shows a value, which may be a secret. */
export function readFlags<F extends Flags>(args: string[], options: F): Parsed<F> {
  for (const token of parseArgs({ args, options, strict: false, tokens: true }).tokens) {
    if (token.kind !== 'option') continue;
    const { name, rawName, value, inlineValue } = token;
    const type = Object.hasOwn(options, name) ? options[name]?.type : undefined;
    if (!type) {
      const meant = nearest(name, Object.keys(options));
      const hint = meant ? ` Did you mean --${meant}?` : '';
      throw new TypeError(`Unknown option ${rawName}.${hint} --help lists the options.`);
    }
    const lacksValue = value === undefined || (!inlineValue && /^-./.test(value));
    if (type === 'string' && lacksValue) throw new TypeError(`${rawName} needs a value.`);
    if (type === 'boolean' && value !== undefined) {
      throw new TypeError(`${rawName} takes no value.`);
    }
  }
  return parseArgs({ args, options, allowPositionals: true });
}

export function ifGiven<T>(flag: string | undefined, read: (flag: string) => T): T | undefined {
  return flag === undefined ? undefined : read(flag);
}

/** The longest flag that the name begins with, as --cacert does with --ca. */
function nearest(name: string, flags: string[]): string | undefined {
  const candidates = flags.filter((flag) => bareName(name).startsWith(bareName(flag)));
  return candidates.sort((one, other) => other.length - one.length)[0];
}
