import { isRefusedNewPassword } from './errors';
import type { Field } from './form';
import type { Task } from './tasks';

/**
 * Runs a call that signs with the password in that field, and then empties the field. The password
 * stays if nothing was sent, or if only the new password that came with it was refused.
 */
export async function signingWith<T>(
  task: Task,
  { input }: Field,
  call: (password: string) => Promise<T>,
): Promise<T> {
  let staysTyped = false;
  try {
    return await call(input.value);
  } catch (error) {
    staysTyped = !task.hasSent || isRefusedNewPassword(error);
    throw error;
  } finally {
    if (!staysTyped) input.value = '';
  }
}
