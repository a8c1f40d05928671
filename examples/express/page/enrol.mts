import { ArcotIDError, enrol, type QuestionChoice } from './browser.js';
import { on, run } from './feedback.mjs';
import { element, input, to } from './fields.mjs';
import { setNewPassword } from './new-password.mjs';

const menus: HTMLSelectElement[] = [];

function create<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  properties: Partial<HTMLElementTagNameMap[Tag]>,
): HTMLElementTagNameMap[Tag] {
  return Object.assign(document.createElement(tag), properties);
}

/** Two questions, unless AuthMinder wants more or allows fewer. */
async function offerQuestions(): Promise<void> {
  const { url, headers } = to('/enrol');
  const response = await fetch(url, { method: 'POST', headers });
  if (!response.ok) throw new ArcotIDError('bad_response', response.status);
  const { questions, minQuestions, maxQuestions }: QuestionChoice = await response.json();

  const count = Math.min(Math.max(2, minQuestions), maxQuestions, questions.length);
  for (let index = 0; index < count; index++) {
    const menu = create('select', { id: `question${index}` });
    menu.append(...questions.map((text, place) => new Option(text, text, false, place === index)));
    menu.addEventListener('change', markRepeats);
    menus.push(menu);
    const id = `answer${index}`;
    element('questions').append(
      create('label', { htmlFor: menu.id, textContent: `Question ${index + 1}` }),
      menu,
      create('label', { htmlFor: id, textContent: `Answer ${index + 1}` }),
      create('input', {
        id,
        required: true,
        maxLength: 256,
        autocomplete: 'off',
        spellcheck: false,
      }),
    );
  }
}

function markRepeats(): void {
  for (const menu of menus) {
    const isFirst = menus.find(({ value }) => value === menu.value) === menu;
    menu.setCustomValidity(isFirst ? '' : 'Please choose different questions.');
  }
}

let loaded = false;
const load = async (): Promise<void> => offerQuestions().then(() => void (loaded = true));

void run('', load);
on('enrol', 'Creating your ArcotID…', () => {
  // Without questions, the user could never set up another device.
  if (!loaded) return load();
  const qna = menus.map(({ value }, index) => ({
    question: value,
    answer: input(`answer${index}`).value,
  }));
  const remember = input('remember').checked;
  return setNewPassword({
    set: (password) =>
      enrol({ ...to('/enrol'), password, qna: qna.length > 0 ? qna : undefined, remember }),
    refused: ['This invitation has expired. Please ask for a new one.'],
    done: 'enrol',
  });
});
