import type { Controller } from './controller';
import type { Field } from './form';

/**
 * Runs a call that signs with the password in that field, and then empties the field. If the call
 * fails before anything is signed, the password stays, so that the customer can simply try again.
 */
export async function signingWith<T>(
  controller: Controller,
  { input }: Field,
  call: (password: string) => Promise<T>,
): Promise<T> {
  const task = controller.tasks.current;
  try {
    return await call(input.value);
  } finally {
    if (task.hasSent('signedChallenge')) input.value = '';
  }
}
