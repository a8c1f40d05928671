// A task is what one press of a button does. Only one runs at a time, so that an impatient second
// press is never a second attempt at a password.
import type { LoginOptions } from '../../browser';

type Fetch = NonNullable<LoginOptions['fetch']>;

/** How long a request may go unanswered. A recovery makes several calls to AuthMinder in that time. */
const REQUEST_TIMEOUT = 90_000;

export class Task {
  /** The button that shows that this task is running. */
  button?: HTMLElement;
  /** Once this is set, the task must send no further request, and show nothing. */
  isCancelled = false;
  /** The headers of the latest response, which the browser entry's results do not carry. */
  responseHeaders = new Headers();
  readonly #abort = new AbortController();
  readonly #sentFields = new Set<string>();

  /** For the browser entry's calls. */
  get signal(): AbortSignal {
    return this.isCancelled ? AbortSignal.abort() : this.#abort.signal;
  }

  /** Whether a request of this task has had that field in its body. */
  hasSent(field: 'signedChallenge' | 'password'): boolean {
    return this.#sentFields.has(field);
  }

  /** A request with a new password is left to finish, because its reply holds the only valid ArcotID. */
  cancel(): void {
    this.isCancelled = true;
    if (!this.hasSent('password')) this.#abort.abort();
  }

  /** Wraps `fetch`, to note what is sent and to give up on a request that is never answered. */
  watch(send: Fetch): Fetch {
    return (url, init) => {
      init.signal?.throwIfAborted();
      const body = JSON.parse(init.body as string) as object;
      for (const field of Object.keys(body)) this.#sentFields.add(field);

      // The request gets a signal of its own. If a timeout aborted the task's signal, `post` in
      // browser/http.ts would report a cancellation, where it must report a lost reply.
      const request = new AbortController();
      const response = new Promise<Response>((resolve, reject) => {
        const giveUp = (): void => {
          request.abort();
          // The application's own `fetch` may ignore the signal.
          reject(request.signal.reason as Error);
        };
        setTimeout(giveUp, REQUEST_TIMEOUT);
        init.signal?.addEventListener('abort', giveUp);
        send(url, { ...init, signal: request.signal }).then((reply) => {
          this.responseHeaders = reply.headers;
          resolve(reply);
        }, reject);
      });
      if (!('password' in body)) return response;

      // The reply holds the only valid ArcotID, so the browser asks before it lets the page go.
      addEventListener('beforeunload', askBeforeLeaving);
      return response.finally(() => removeEventListener('beforeunload', askBeforeLeaving));
    };
  }
}

function askBeforeLeaving(event: Event): void {
  event.preventDefault();
}

/** What the runner tells the rest of the element. */
export interface TaskListener {
  started(task: Task): void;
  failed(error: unknown): void;
  ended(task: Task): void;
}

export class TaskRunner {
  /** The task that is running, or that ran last. */
  current = new Task();
  #isBusy = false;
  #isLeavingPage = false;

  constructor(private readonly listener: TaskListener) {}

  /** Does nothing while another task runs. */
  async run(work: () => unknown, button?: HTMLElement): Promise<void> {
    if (this.#isBusy) return;
    const task = (this.current = new Task());
    task.button = button;
    this.#isBusy = true;
    this.listener.started(task);
    try {
      await work();
    } catch (error) {
      if (!task.isCancelled) this.listener.failed(error);
    }
    if (task === this.current) this.#end();
  }

  /** For Back: ends the running task first, unless that has sent a new password. */
  runInstead(work: () => unknown): Promise<void> {
    if (!this.current.hasSent('password')) this.cancel();
    return this.run(work);
  }

  cancel(): void {
    if (!this.#isBusy || this.#isLeavingPage) return;
    this.current.cancel();
    if (!this.current.hasSent('password')) this.#end();
  }

  /** The running task then never ends, so that nothing else can start before the next page has loaded. */
  stayBusy(): void {
    this.#isLeavingPage = true;
  }

  #end(): void {
    if (!this.#isBusy || this.#isLeavingPage) return;
    this.#isBusy = false;
    this.listener.ended(this.current);
  }
}
