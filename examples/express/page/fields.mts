import type { Answer, Question } from './arcotid.mjs';

export const element = (id: string): HTMLElement => document.getElementById(id) as HTMLElement;
export const input = (id: string): HTMLInputElement => element(id) as HTMLInputElement;

/** The options that every call of the browser entry needs. */
export function to(url: string): {
  url: string;
  userName: string;
  orgName?: string;
  headers: Record<string, string>;
} {
  return {
    url,
    userName: input('userName').value.trim(),
    orgName: document.querySelector<HTMLInputElement>('#orgName')?.value,
    headers: { 'X-CSRF-Token': input('csrfToken').value },
  };
}

export function create<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  properties: Partial<HTMLElementTagNameMap[Tag]>,
): HTMLElementTagNameMap[Tag] {
  return Object.assign(document.createElement(tag), properties);
}

export function answerField(index: number, label: string): HTMLElement[] {
  const id = `answer${index}`;
  return [
    create('label', { htmlFor: id, textContent: label }),
    create('input', { id, required: true, maxLength: 256, autocomplete: 'off', spellcheck: false }),
  ];
}

/** Shows the questions, and gives the function that reads their answers. */
export function ask(questions: Question[]): () => Answer[] {
  element('questions').replaceChildren(
    ...questions.flatMap(({ text }, index) => answerField(index, text)),
  );
  return () => questions.map(({ id }, index) => ({ id, answer: input(`answer${index}`).value }));
}

/** Shows one of the page's forms, and hides the others. */
export function show(formId: string, focusId: string, title?: string): void {
  for (const form of Array.from(document.forms)) form.hidden = form.id !== formId;
  if (title) (document.querySelector('h1') as HTMLElement).textContent = title;
  element(focusId).focus();
}
