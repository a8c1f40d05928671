// For development only. Delete this file, and its use in config.mts, in your own application.
import { arcotClientScript, startAuthMinder } from 'passport-arcotid/testing';
import { invitationPath } from './invitations.mjs';
import type { Config, Message } from './types.mjs';

const SECRETS = {
  password: 'correct horse',
  questions: { 'What was your first pet called?': 'Rex', 'In which town were you born?': 'Oslo' },
};
const USERS = [
  { userName: 'alice', ...SECRETS },
  { userName: 'expiring', ...SECRETS, daysLeftToExpire: 5 },
  { userName: 'expired', ...SECRETS, daysLeftToExpire: -2 },
];

/** Fills in what is missing: the stand-in client, an outbox and, if asked for, an AuthMinder. */
export async function forDevelopment(given: Config, needsServer: boolean): Promise<Config> {
  const outbox: Message[] = [];
  const config: Config = {
    ...given,
    scripts: given.scripts.length > 0 ? given.scripts : [arcotClientScript()],
    ...(!given.send && { outbox, send: (message) => outbox.unshift(message) }),
  };
  if (!needsServer) return config;

  const newcomer = { userName: 'newcomer', orgName: 'DEFAULTORG' };
  const { endpoint } = await startAuthMinder({
    users: [...USERS, { ...newcomer, password: null }],
  });
  const link = invitationPath(newcomer.userName, config.sessionSecret);
  await config.send?.({ ...newcomer, text: 'You are invited to create your ArcotID.', link });
  return { ...config, clientOptions: { endpoint }, orgName: newcomer.orgName, demoUsers: USERS };
}
