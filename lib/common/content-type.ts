import { MIMEType } from 'node:util';

/** Nothing if the header is missing or malformed. */
export function parseContentType(header = ''): MIMEType | undefined {
  try {
    return new MIMEType(header);
  } catch {
    return undefined;
  }
}
