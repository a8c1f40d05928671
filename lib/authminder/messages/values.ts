// What a value must be if a request is to carry it.
import { isPlainObject } from '../../objects';
import { rule, wholeNumber } from '../../options';
import { isXmlText } from '../soap/text';

export const TEXT = rule('a string without control characters', isXmlText);
export const FILLED_TEXT = rule(
  'a non-empty string without control characters',
  (value) => isXmlText(value) && value !== '',
);
export const INT = wholeNumber(-(2 ** 31), 2 ** 31 - 1);
export const PAIRS = rule(
  'a plain object of strings without control characters',
  (pairs) =>
    isPlainObject(pairs) &&
    Object.entries(pairs).every(([name, value = '']) => isXmlText(name) && isXmlText(value)),
);
