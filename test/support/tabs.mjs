/** A `fetch` with one cookie jar, as the tabs of one browser have. Paths are relative to `base`. */
export function fetchWithCookies(base, defaults) {
  const jar = new Map();
  async function send(url, init = {}) {
    const headers = new Headers(init.headers);
    if (jar.size > 0) headers.set('Cookie', send.cookie());
    const response = await fetch(new URL(url, base), { ...defaults, ...init, headers });
    for (const cookie of response.headers.getSetCookie()) {
      const [, name, value] = /^([^=]+)=([^;]*)/.exec(cookie);
      if (/expires=Thu, 01 Jan 1970/i.test(cookie)) jar.delete(name);
      else jar.set(name, value);
    }
    return response;
  }
  send.cookie = () => [...jar].map((pair) => pair.join('=')).join('; ');
  send.clear = () => jar.clear();
  send.post = async (path, data = {}) => {
    const headers = { 'Content-Type': 'application/json' };
    const response = await send(path, { method: 'POST', headers, body: JSON.stringify(data) });
    const body = await response.json().catch(() => undefined);
    return { status: response.status, headers: response.headers, body };
  };
  return send;
}
