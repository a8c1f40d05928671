// For development only. Delete this file, and its use in config.mts, in your own application.
import { arcotClientScript, startAuthMinder } from 'passport-arcotid/testing';
import type { Config, Message } from './config.mjs';
import { invitationPath } from './invitations.mjs';
import type { Storage } from './storage.mjs';
import { html } from './views/html.mjs';
import { cardPage } from './views/layout.mjs';

const SECRETS = {
  password: 'correct horse',
  questions: { 'What was your first pet called?': 'Rex', 'In which town were you born?': 'Oslo' },
};
const USERS = [
  { userName: 'alice', ...SECRETS },
  { userName: 'expiring', ...SECRETS, daysLeftToExpire: 5 },
  { userName: 'expired', ...SECRETS, daysLeftToExpire: -2 },
  { userName: 'newcomer', password: null },
];
const HINT = `Demo user: alice
Password: ${SECRETS.password}
Answers: ${Object.values(SECRETS.questions).join(', ')}
The users "expiring" and "expired" have the same.`;

/** Fills in what is missing: the stand-in client, an outbox and, if asked for, an AuthMinder. */
export async function forDemo(given: Config, needsServer: boolean): Promise<Config> {
  const client = given.client || arcotClientScript();
  const config: Config = { ...given, client, ...(!given.send && outbox(given)) };
  if (!needsServer) return config;

  const { endpoint } = await startAuthMinder({ users: USERS });
  const [userName, orgName] = ['newcomer', 'DEFAULTORG'];
  const link = invitationPath(userName, config.sessionSecret);
  await config.send?.({ userName, orgName, text: 'You are invited to create your ArcotID.', link });
  return { ...config, endpoint, orgName, demoHint: HINT };
}

/** The messages are among the records, so that every instance shows them. */
export function outbox({ records }: Storage): Pick<Config, 'send' | 'outboxPage'> {
  const read = async (): Promise<Message[]> => JSON.parse((await records.get('outbox')) ?? '[]');
  return {
    send: async (message) => records.set('outbox', JSON.stringify([message, ...(await read())])),
    async outboxPage(req, res) {
      const items = (await read()).map(
        ({ userName, text, link }) =>
          html`<li>
            <strong>To ${userName}:</strong> ${text}
            ${link && html`<a href="${link}">Accept the invitation</a>`}
          </li>`,
      );
      const content = html`<p class="notice" role="note">
          For development only. A real application sends these to the user's phone or mailbox.
        </p>
        <ul class="list">
          ${items}
        </ul>
        <p class="aside"><a href="/outbox">Look again</a></p>`;
      res.send(cardPage(req, 'Demo outbox', content));
    },
  };
}
