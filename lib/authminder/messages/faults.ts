import { withoutUndefined } from '../../common/objects';
import { AuthMinderError, badResponse, NOT_AUTHENTICATED } from '../errors';
import type { XmlElement } from '../soap/types';
import type { Pairs } from '../types';
import { Fields } from './fields';
import { type Operation, OPERATIONS, serviceOf } from './operations';
import { redact, redactEchoes, redactIdentifier } from './redact';

/** The response codes that say nothing of the user: an outage, and never a failed login. */
const SERVER_ERRORS = new Map([
  [1000, 'AuthMinder had an internal error'],
  [NOT_AUTHENTICATED, 'AuthMinder wants this application to authenticate: check "credentials"'],
  [5601, "AuthMinder's ArcotID domain key has expired: its administrator must renew it"],
]);

export interface CallContext {
  operation: Operation;
  secrets(): string[];
}

/** Reads a SOAP 1.1 or 1.2 fault from its structure, whatever the HTTP status. */
export function faultError(
  fault: XmlElement,
  namespaces: ReadonlySet<string>,
  call: CallContext,
): AuthMinderError {
  const detail = find(fault, 'Detail') ?? find(fault, 'detail');
  const details =
    detail && new Fields(detail, namespaces).optionalChild(serviceOf(call.operation).fault);
  if (details) return responseCodeError(details, call);

  const reason = find(find(fault, 'Reason'), 'Text') ?? find(fault, 'faultstring');
  const said = quote(reason?.text, call.secrets());
  return new AuthMinderError('server_error', `The server answered with a SOAP fault${said}.`);
}

/** The error for a response code. `details` is `transactionDetails` or a fault's detail: both have one. */
export function responseCodeError(details: Fields, call: CallContext): AuthMinderError {
  const responseCode = details.int('responseCode');
  if (responseCode === 0) return badResponse('is a fault with response code 0');

  const secrets = call.secrets();
  const identifier = (name: string): string | undefined => {
    const text = details.optionalText(name);
    return text && redactIdentifier(text, secrets);
  };
  const outage = SERVER_ERRORS.get(responseCode);
  const message = details.optionalText('message');
  const said = quote(message, secrets);
  const [reasonCode, transactionID] = [
    details.optionalInt('reasonCode'),
    identifier('transactionID'),
  ];

  return new AuthMinderError(
    outage ? 'server_error' : 'rejected',
    `${outage ?? 'AuthMinder refused the request'} (response code ${responseCode}${said}).`,
    withoutUndefined({
      // A refused verification keeps the default 401. Any other refusal is not the user's failure.
      status: OPERATIONS[call.operation].effect === 'verifies' ? undefined : 502,
      responseCode,
      reasonCode,
      transactionID,
      paramName: identifier('paramName'),
      credType: details.optionalInt('credType'),
      transactionDetails: {
        message: redactEchoes(message ?? '', secrets),
        responseCode,
        reasonCode: reasonCode ?? 0,
        transactionID: transactionID ?? '',
        additionalOutput: additionalOutputIn(details, secrets),
      },
    }),
  );
}

/** Output that cannot be read is left out, because it must not turn a refusal into an outage. */
function additionalOutputIn(details: Fields, secrets: string[]): Pairs {
  try {
    const pairs = Object.entries(details.optionalChild('additionalOutput')?.pairs('pairs') ?? {});
    return Object.fromEntries(
      pairs.map(([name, value]) => [redactEchoes(name, secrets), redactEchoes(value, secrets)]),
    );
  } catch {
    return {};
  }
}

function find(parent: XmlElement | undefined, name: string): XmlElement | undefined {
  return parent?.children.find((child) => child.name === name);
}

function quote(text: string | undefined, secrets: string[]): string {
  return text ? `: "${redact(text, secrets)}"` : '';
}
