// Prints the path of an invitation, for you to send to that user.
import { invitationPath } from './invitations.mjs';

const [userName] = process.argv.slice(2);
const secret = process.env.SESSION_SECRET;
if (userName && secret) {
  console.log(invitationPath(userName, secret));
} else {
  console.error("Usage, with the application's SESSION_SECRET set: npm run invite -- <user name>");
  process.exitCode = 2;
}
