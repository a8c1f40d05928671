import { forwardTo, scriptedServer } from './servers.mjs';

/** Stands before a development server, and can keep the next call waiting. */
export async function gateBefore(server) {
  let held;
  const { endpoint } = await scriptedServer(async (request) => {
    const hold = held;
    held = undefined;
    await hold?.();
    return forwardTo(server)(request);
  });

  /** Starts a request. Once it waits for AuthMinder, gives a function that lets it finish. */
  const hold = (start) =>
    new Promise((arrived, failed) => {
      held = () => new Promise((release) => arrived(() => (release(), response)));
      const response = start();
      response.then(() => failed(new Error('The request never reached AuthMinder')), failed);
    });
  return { endpoint, hold };
}
