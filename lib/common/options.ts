import { isObject } from './objects';

/** What a value must be, and the words that finish "… must be" when it is not. */
export interface Rule {
  test(value: unknown): boolean;
  expected: string;
  required?: boolean;
  /** For an option that may be left out, but whose default must not apply because a variable is not set. */
  refusesUndefined?: boolean;
  /** For an option that no longer exists: what to use. */
  instead?: string;
}

/** In milliseconds. Node fires a timer that is longer than this at once. */
const LONGEST_TIMER = 2 ** 31 - 1;

export function rule(expected: string, test: (value: unknown) => boolean): Rule {
  return { expected, test };
}

export function required(optional: Rule): Rule {
  return { ...optional, required: true };
}

export function removed(instead: string): Rule {
  return { ...rule('left out', () => false), instead };
}

export function orFunction(value: Rule, description = 'a function of the request'): Rule {
  return rule(
    `${value.expected}, or ${description}`,
    (option) => typeof option === 'function' || value.test(option),
  );
}

export function oneOf(...choices: readonly string[]): Rule {
  const expected = choices.map((choice) => `'${choice}'`).join(' or ');
  return rule(expected, (value) => choices.includes(value as string));
}

export function wholeNumber(min: number, max: number): Rule {
  return rule(
    `a whole number from ${min} to ${max}`,
    (value) => Number.isInteger(value) && (value as number) >= min && (value as number) <= max,
  );
}

export function withMethods(expected: string, ...names: string[]): Rule {
  return rule(
    expected,
    (value) => isObject(value) && names.every((name) => typeof value[name] === 'function'),
  );
}

export const BOOLEAN = rule('true or false', (value) => typeof value === 'boolean');
export const FUNCTION = rule('a function', (value) => typeof value === 'function');
export const OBJECT = rule('an object', isObject);
export const STRING = rule('a string', (value) => typeof value === 'string');
export const NAME = rule(
  'a non-empty string',
  (value) => typeof value === 'string' && value !== '',
);
export const COUNT = wholeNumber(1, 10_000_000);
export const DURATION = rule(
  `a number of milliseconds from 1 to ${LONGEST_TIMER}`,
  (value) => typeof value === 'number' && value >= 1 && value <= LONGEST_TIMER,
);

/** Throws a TypeError that names the value and never shows it: it may be a secret. */
export function check(name: string, value: unknown, expectation: Rule): void {
  if (value === undefined ? expectation.required : !expectation.test(value)) {
    throw new TypeError(`"${name}" must be ${expectation.expected}.`);
  }
}

/** A name without the things that are most often mistyped: case, `_` and `-`. */
function bareName(name: string): string {
  return name.replace(/[_-]/g, '').toLowerCase();
}

export function unsetOption(name: string): TypeError {
  return new TypeError(
    `"${name}" is undefined, as it would be from a variable that is not set. Give it a value, or leave it out.`,
  );
}

/**
 * For an object that also holds another package's options. Unknown names pass, except one that is
 * a misspelling of one of ours, such as `username` for `userName`.
 */
export function checkNames(options: object, rules: Record<string, Rule>, prefix = ''): void {
  const names = Object.keys(rules);
  for (const given in options) {
    const isUnset = Reflect.get(options, given) === undefined;
    const { refusesUndefined, instead } = rules[given] ?? {};
    if (isUnset && refusesUndefined) throw unsetOption(prefix + given);
    if (!isUnset && instead) throw new TypeError(`"${given}" is no longer an option. ${instead}`);

    const meant =
      !names.includes(given) && names.find((name) => bareName(name) === bareName(given));
    if (meant) {
      throw new TypeError(
        `"${prefix}${given}" is not an option. Did you mean "${prefix}${meant}"?`,
      );
    }
  }
}

/** Unknown names are refused too: a misspelt `orgName` would switch a check off in silence. */
export function checkOptions(options: unknown, rules: Record<string, Rule>, path?: string): void {
  check(path ?? 'options', options, required(OBJECT));
  const given = options as Record<string, unknown>;
  const prefix = path ? `${path}.` : '';

  checkNames(given, rules, prefix);
  for (const name of Object.keys(given)) {
    if (Object.hasOwn(rules, name) || given[name] === undefined) continue;
    const names = Object.keys(rules).filter((each) => !rules[each]?.instead);
    const known = names.join(', ') || 'none';
    throw new TypeError(`"${prefix}${name}" is not an option. The options are: ${known}.`);
  }
  for (const [name, expectation] of Object.entries(rules)) {
    check(prefix + name, given[name], expectation);
  }
}
