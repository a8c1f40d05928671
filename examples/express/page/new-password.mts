import { ArcotIDError, login, type Owner } from './browser.js';
import { isRefusal, leaveFor, type Result, showProblem, showProgress } from './feedback.mjs';
import { input, to } from './fields.mjs';

interface Journey {
  /** Has the password set, and gives the owner of the new ArcotID. */
  set(password: string): Promise<Owner>;
  /** What to say when the proof is refused, and the field to go back to. */
  refused: [text: string, fieldId?: string];
  /** Tells the account page what has happened. */
  done: string;
}

/** Sets the password that the form holds, and then logs in with it. */
export async function setNewPassword({ set, refused, done }: Journey): Promise<Result> {
  const password = input('newPassword').value;
  if (password !== input('repeated').value) {
    return showProblem('The two passwords differ.', 'repeated');
  }

  let owner: Owner;
  try {
    owner = await set(password);
  } catch (error) {
    if (isRefusal(error)) return showProblem(...refused);
    if (!(error instanceof ArcotIDError)) throw error;
    if (error.reason === 'not_accepted') return showProblem(error.message, 'newPassword');
    if (error.reason !== 'not_stored' && error.reason !== 'not_removed') throw error;
    return showProblem(
      'Your new password is in force, but this browser did not keep the new ArcotID. Clear this site’s data, and log in again.',
    );
  }

  showProgress('Your password is set. Logging in…');
  // If this fails, the account page passes the user on to the login.
  await login({ ...to('/login'), ...owner, password }).catch(() => undefined);
  return leaveFor(`/?done=${done}`);
}
