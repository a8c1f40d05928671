export const element = (id: string): HTMLElement => document.getElementById(id) as HTMLElement;
export const input = (id: string): HTMLInputElement => element(id) as HTMLInputElement;

/** The options that every call of the browser entry needs. */
export function to(url: string): {
  url: string;
  userName: string;
  orgName?: string;
  headers: Record<string, string>;
} {
  const token = document.querySelector('[name=csrfToken]') as HTMLInputElement;
  return {
    url,
    userName: input('userName').value,
    orgName: document.querySelector<HTMLInputElement>('#orgName')?.value,
    headers: { 'X-CSRF-Token': token.value },
  };
}
