import { randomUUID } from 'node:crypto';
import { NOT_AUTHENTICATED } from '../../authminder/errors';
import { DEFAULT_HEADER_NAMESPACE } from '../../authminder/messages/credentials';
import type { Fields } from '../../authminder/messages/fields';
import type { XmlElement } from '../../authminder/soap/types';
import { withoutUndefined } from '../../common/objects';
import type { AuthMinderOptions } from './options';
import { Fault } from './refusals';

/** Lets the calling application in, or throws. Returns the content of the reply's SOAP header. */
export type ApplicationCheck = (request: Fields, header: XmlElement | undefined) => string;

export function createApplicationCheck(wanted: AuthMinderOptions['credentials']): ApplicationCheck {
  if (!wanted) return () => '';
  const token = randomUUID();

  return (request, header) => {
    const given = {
      ...request.optionalChild('additionalInput')?.pairs('pairs'),
      ...Object.fromEntries(header?.children.map(({ name, text }) => [name, text]) ?? []),
    };
    if (given.authToken === token) return '';
    if (Object.entries(withoutUndefined(wanted)).some(([name, value]) => given[name] !== value)) {
      throw new Fault(NOT_AUTHENTICATED, 'The calling application has not authenticated');
    }
    return `<authToken xmlns="${DEFAULT_HEADER_NAMESPACE}">${token}</authToken>`;
  };
}
