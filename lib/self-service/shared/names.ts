import type { User } from '../../authminder/types';
import { belongsTo, sameName } from '../../web/call-options';

/** Whether a reply is about the user that was asked for. Its names may differ in case. */
export function isAbout(reply: User, asked: User): boolean {
  return sameName(reply.userName, asked.userName) && belongsTo(reply, asked.orgName);
}
