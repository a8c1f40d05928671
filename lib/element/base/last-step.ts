import type { TextName } from '../texts';
import type { Controller } from './controller';

/** Replaces the form by one button, which leads to a new page. By default that is this page again. */
export function showLastStep(
  controller: Controller,
  title: TextName,
  goOn: () => unknown = () => location.reload(),
): void {
  const form = controller.newForm();
  const button = form.button('continue', 'primary');
  form.show(title, [button], goOn);
  button.focus();
}
