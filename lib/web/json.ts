/** The little that Node's response, Express's and koa-passport's stand-in have in common. */
export interface PlainResponse {
  statusCode: number;
  setHeader(name: string, value: string): unknown;
  end(body: string): unknown;
}

export function forbidCaching(res: PlainResponse): void {
  res.setHeader('Cache-Control', 'no-store');
}

export function sendJson(res: PlainResponse, status: number, body: object): void {
  res.statusCode = status;
  res.setHeader('Content-Type', 'application/json; charset=utf-8');
  res.end(JSON.stringify(body));
}
