// A task is what one press of a button does. Only one runs at a time, so that an impatient second
// press is never a second attempt at a password.

export class Task {
  /** Once this is set, the task must send no further request, and show nothing. */
  isCancelled = false;
  /** Whether a signed challenge or a new password has gone out. The browser entry's `onSend` sets it. */
  hasSent = false;
  /** Whether the task is still waiting to read the form's fields. */
  isWaitingToStart = false;
  #makesChange = false;
  readonly #abort = new AbortController();

  /** `button` is the one that shows that this task is running. */
  constructor(readonly button?: HTMLElement) {}

  /** For the browser entry's calls. */
  get signal(): AbortSignal {
    return this.isCancelled ? AbortSignal.abort() : this.#abort.signal;
  }

  /**
   * Whether a new password or a confirmation has gone out. Such a request is left to finish, because
   * only its reply says what has happened, and it may hold the only valid ArcotID.
   */
  get isCommitted(): boolean {
    return this.#makesChange && this.hasSent;
  }

  /** Whether the task must stop if its form is hidden. A login may go on, since it changes nothing. */
  get needsVisibleForm(): boolean {
    return this.isWaitingToStart || (this.#makesChange && !this.hasSent);
  }

  /** Runs a call that sets a password or confirms an action. The browser asks before leaving meanwhile. */
  async change<T>(call: () => Promise<T>): Promise<T> {
    const askBeforeLeaving = (event: BeforeUnloadEvent): void => {
      if (!this.hasSent) return;
      event.preventDefault();
      // eslint-disable-next-line @typescript-eslint/no-deprecated -- Chrome before 119 needs it
      event.returnValue = true;
    };
    this.#makesChange = true;
    addEventListener('beforeunload', askBeforeLeaving);
    try {
      return await call();
    } finally {
      removeEventListener('beforeunload', askBeforeLeaving);
    }
  }

  cancel(): void {
    this.isCancelled = true;
    if (!this.isCommitted) this.#abort.abort();
  }
}

export type Work = (task: Task) => unknown;

/** What the runner tells the rest of the element. */
export interface TaskListener {
  started(task: Task): void;
  failed(error: unknown): void;
  ended(task: Task): void;
}

export class TaskRunner {
  #running?: Task;
  #isLeavingPage = false;

  constructor(private readonly listener: TaskListener) {}

  /** Does nothing while another task runs. */
  async run(work: Work, button?: HTMLElement): Promise<void> {
    if (this.#running) return;
    const task = (this.#running = new Task(button));
    this.listener.started(task);
    try {
      await work(task);
    } catch (error) {
      if (!task.isCancelled) this.listener.failed(error);
    }
    this.#end(task);
  }

  /** For Back: ends the running task first, unless that is committed. */
  runInstead(work: Work): Promise<void> {
    if (!this.#running?.isCommitted) this.cancel();
    return this.run(work);
  }

  formWasHidden(): void {
    if (this.#running?.needsVisibleForm) this.cancel();
  }

  cancel(): void {
    const task = this.#running;
    if (!task || this.#isLeavingPage) return;
    task.cancel();
    if (!task.isCommitted) this.#end(task);
  }

  /** The running task then never ends, so that nothing else can start before the next page has loaded. */
  stayBusy(): void {
    this.#isLeavingPage = true;
  }

  #end(task: Task): void {
    if (task !== this.#running || this.#isLeavingPage) return;
    this.#running = undefined;
    this.listener.ended(task);
  }
}
