// The rules for values in a request, and the constants that AuthMinder gives a meaning.
import { isPlainObject } from '../../common/objects';
import { rule, wholeNumber } from '../../common/options';
import { isXmlText } from '../soap/text';

export const TEXT = rule('a string without control characters', isXmlText);
export const FILLED_TEXT = rule(
  'a non-empty string without control characters',
  (value) => isXmlText(value) && value !== '',
);
/** Refuses outer white space: a name from a file often keeps its line break, and would never match. */
export const EXACT_NAME = rule(
  'a non-empty string without control characters, and without a line break or other white space at either end',
  (value) => FILLED_TEXT.test(value) && /^(?!\s)\P{Cc}+(?<!\s)$/u.test(value as string),
);
export const INT = wholeNumber(-(2 ** 31), 2 ** 31 - 1);
export const PAIRS = rule(
  'a plain object of strings without control characters',
  (pairs) =>
    isPlainObject(pairs) &&
    Object.entries(pairs).every(([name, value = '']) => isXmlText(name) && isXmlText(value)),
);

/** What AuthMinder calls the organization of a call that names none. */
export const DEFAULT_ORG = 'DEFAULTORG';

/** A credential's status as the server stores it. That replies use these numbers is unconfirmed. */
export const STATUS = { active: 1, locked: 2, disabled: 3, deleted: 4, expired: 5, verified: 50 };
