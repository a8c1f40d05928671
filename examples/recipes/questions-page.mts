import { login } from 'passport-arcotid/browser';

export async function changeQuestions(
  userName: string,
  password: string,
  typed: { question: string; answer: string }[],
): Promise<void> {
  // The elements trim an answer when they ask for it later.
  const qna = typed.map(({ question, answer }) => ({ question, answer: answer.trim() }));
  const withAnswers: typeof fetch = (url, init) =>
    fetch(url, { ...init, body: JSON.stringify({ ...JSON.parse(String(init?.body)), qna }) });
  await login({ url: '/questions', userName, password, fetch: withAnswers });
  location.replace('/account');
}
