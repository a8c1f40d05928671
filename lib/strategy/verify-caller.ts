// An application's `verify` either calls `done` or returns the user, and its parameters say which. A
// wrapper such as `(...args) => inner(...args)` hides them, and returns whatever `inner` happens to,
// so of a function that declares no parameter only `done` counts.
import { Stream } from 'node:stream';
import { types } from 'node:util';
import { asError } from '../common/as-error';
import { isObject } from '../common/objects';
import { warn } from '../common/warnings';

export type AnyVerify = (...args: unknown[]) => unknown;

interface Decision {
  user: unknown;
  info?: object | string;
}

/** How long we wait for a `done` that the function has not declared, and so may never call. */
const UNDECLARED_DONE_TIMEOUT = 10_000;

export class VerifyCaller {
  /** Once this is set, the function is known to use `done`, and no result of it is taken again. */
  #hasCalledDoneLate = false;

  constructor(private readonly verify: AnyVerify) {}

  call(args: unknown[]): Promise<Decision> {
    const { verify } = this;
    let decidedBy: 'done' | 'result' | undefined;
    let deadline: NodeJS.Timeout | undefined;

    return new Promise<Decision>((resolve, reject) => {
      const fail = (thrown: unknown): void => reject(asError(thrown));
      const done = (error: unknown, user: unknown, info?: Decision['info']): void => {
        // NestJS's wrapper passes whatever `validate` returns to `done`, so a timer or a stream can come here too.
        if (!error && isPendingWork(user)) {
          waitForDone();
          return;
        }
        if (decidedBy === 'result') this.#noteLateDone();
        decidedBy ??= 'done';
        if (error) fail(error);
        else resolve({ user, info });
      };
      const waitForDone = (): void => {
        if (!decidedBy) deadline ??= setTimeout(() => fail(noDecision()), UNDECLARED_DONE_TIMEOUT);
      };
      const takeResult = (user: unknown): void => {
        if (this.#hasCalledDoneLate || isPendingWork(user)) {
          waitForDone();
          return;
        }
        decidedBy ??= 'result';
        resolve({ user });
      };

      const result = verify(...args, done);
      const declaresDone = verify.length > args.length;
      if (declaresDone || verify.length === 0 || this.#hasCalledDoneLate) {
        // An async `verify` may reject in place of calling `done`. We listen only to a real promise:
        // a database's query object also has `then`, and calling that would run the query again.
        if (types.isPromise(result)) result.catch(fail);
        if (!declaresDone) waitForDone();
      } else {
        Promise.resolve(result).then(takeResult, fail);
      }
    }).finally(() => clearTimeout(deadline));
  }

  #noteLateDone(): void {
    if (this.#hasCalledDoneLate) return;
    this.#hasCalledDoneLate = true;
    warn(
      'ARCOTID_VERIFY_LATE_DONE',
      '"verify" called done() after its return value had decided a login. From now on only done() ' +
        'counts. Declare "done" as a parameter, also in any wrapper, so that this holds from the start.',
    );
  }
}

/** A timer or a stream, such as `http.get` returns, is never a user: it is work that will call `done`. */
function isPendingWork(value: unknown): boolean {
  return isTimer(value) || value instanceof Stream;
}

/** What `setTimeout`, `setInterval` and `setImmediate` return. Node does not export their classes. */
function isTimer(value: unknown): boolean {
  return isObject(value) && typeof value.hasRef === 'function' && typeof value.unref === 'function';
}

function noDecision(): Error {
  return new Error(
    `"verify" did not call done() in ${UNDECLARED_DONE_TIMEOUT} ms. ` +
      'Declare its parameters, also in any wrapper: (profile) to return the user, or (profile, done).',
  );
}
