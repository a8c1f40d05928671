import type { Field } from './form';
import type { Task } from './tasks';

/**
 * Runs a call that signs with the password in that field, and then empties the field. If the call
 * fails before anything is signed, the password stays, so that the customer can simply try again.
 */
export async function signingWith<T>(
  task: Task,
  { input }: Field,
  call: (password: string) => Promise<T>,
): Promise<T> {
  try {
    return await call(input.value);
  } finally {
    if (task.hasSent) input.value = '';
  }
}
