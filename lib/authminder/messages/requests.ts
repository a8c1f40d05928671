import { check, OBJECT, required, rule } from '../../common/options';
import { escapeXml } from '../soap/text';
import type { SoapArguments } from '../soap/types';
import type { CallRequest } from '../types';
import { CREDENTIAL_INPUTS, type Field, type Operation, OPERATIONS } from './operations';
import { PAIRS, TEXT } from './values';

const REQUEST = required(OBJECT);
const SIGNAL = rule('an AbortSignal', (value) => value instanceof AbortSignal);

export interface CheckedRequest {
  values: SoapArguments;
  /** The texts in it that must not come back out in an error. */
  secrets: string[];
}

export function checkRequest(operation: Operation, request: CallRequest): CheckedRequest {
  check('request', request, REQUEST);
  const { clientTxnId, additionalInput, signal } = request;
  check('clientTxnId', clientTxnId, TEXT);
  check('additionalInput', additionalInput, PAIRS);
  check('signal', signal, SIGNAL);

  const pairs = Object.entries(additionalInput ?? {});
  // The values of `additionalInput` are the application's own, and may be secret too. The locale is
  // not. Hiding the locale "de" would blank that word in every message that has it.
  const secrets = pairs
    .filter(([name]) => name !== 'AR_WF_LOCALE_ID')
    .map(([, value = '']) => value);

  /** Copies only the known fields. `soap` takes keys such as `$xml` for commands, and none may reach it. */
  function copy(
    fields: Record<string, Field>,
    from: object,
    path: string,
    to: SoapArguments = {},
  ): SoapArguments {
    for (const [name, field] of Object.entries(fields)) {
      const value = (from as Record<string, object | string | number | boolean | undefined>)[name];
      check(path + name, value, field);
      if (value === undefined) continue;

      const { type, secret } = field;
      if (secret) secrets.push(value as string);
      if (typeof type === 'string') {
        to[name] = escapeXml((value as string | number | boolean).toString());
      } else {
        const inner = (each: object): object => copy(type.fields, each, `${path}${name}.`);
        to[name] = field.repeats ? (value as object[]).map(inner) : inner(value as object);
      }
    }
    return to;
  }

  const start = clientTxnId === undefined ? {} : { clientTxnId: escapeXml(clientTxnId) };
  const { fields, effect } = OPERATIONS[operation];
  const values = copy(fields, request, '', start);
  const kinds = Object.keys(CREDENTIAL_INPUTS);
  // What a server makes of a change to no kind of credential is not known.
  if (effect === 'changes' && !kinds.some((kind) => kind in values)) {
    throw new TypeError(`${operation} needs at least one of ${kinds.join(', ')}.`);
  }
  return { values: withPairs(values, pairs), secrets };
}

/** Adds to `additionalInput`. A name without a value is left out, since a bare name can switch things on. */
export function withPairs(
  values: SoapArguments,
  entries: readonly (readonly [string, string | undefined])[],
): SoapArguments {
  const pairs = [...((values.additionalInput as { pairs: object[] } | undefined)?.pairs ?? [])];
  for (const [name, value] of entries) {
    if (value !== undefined) pairs.push({ name: escapeXml(name), value: escapeXml(value) });
  }
  return pairs.length > 0 ? { ...values, additionalInput: { pairs } } : values;
}
