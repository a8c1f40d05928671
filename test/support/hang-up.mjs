import { once } from 'node:events';
import { connect } from 'node:net';
import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises';
import { serve } from './app.mjs';
import { until } from './events.mjs';

/**
 * For a client that hangs up at each point where a request waits. The application awaits `wait` at
 * all those points, and is served with `serve`.
 */
export function hangUps() {
  let current, url;

  async function wait() {
    const request = current;
    if (!request) return;
    request.waiting += 1;
    if (++request.waits === request.hangUpAt) {
      request.client.destroy();
      await once(request.serverSocket, 'close');
    }
    await sleep(1);
    request.waiting -= 1;
  }

  /** Posts, and hangs up at that wait. Gives false if the request was answered before it. */
  async function post(path, body, cookie, hangUpAt) {
    const text = JSON.stringify(body);
    const client = connect(new URL(url).port, '127.0.0.1');
    const request = (current = { client, hangUpAt, waits: 0, waiting: 0 });
    client.write(
      `POST ${path} HTTP/1.1\r\nHost: test\r\nConnection: close\r\nCookie: ${cookie}\r\n` +
        `Content-Type: application/json\r\nContent-Length: ${text.length}\r\n\r\n${text}`,
    );
    await once(client.resume(), 'close');
    // The application goes on after a hang-up. It has finished when it no longer waits for anything.
    await until(async () => {
      const { waits, waiting } = request;
      await sleep(5);
      await nextTurn();
      return waiting === 0 && request.waits === waits;
    });
    current = undefined;
    return request.waits >= hangUpAt;
  }

  return {
    wait,
    post,
    /** Counts the time that `work` takes as part of the request. */
    async during(work) {
      const request = current ?? { waiting: 0 };
      request.waiting += 1;
      return work().finally(() => (request.waiting -= 1));
    },
    async serve(app) {
      ({ url } = await serve((req, res) => {
        if (current) current.serverSocket = req.socket;
        app(req, res);
      }));
      return url;
    },
  };
}
