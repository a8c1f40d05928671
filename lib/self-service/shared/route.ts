// How every self-service route takes a request and answers it.
import { AuthMinderError } from '../../authminder/errors';
import { catchUp } from '../../adapters/sessions';
import { asError } from '../../web/as-error';
import { bodyOf } from '../../adapters/request-body';
import { forbidCaching, type PlainResponse, sendJson } from '../../web/json';
import { demandOwnSite } from './body';
import { PAUSE_SECONDS } from '../codes/code-limit';
import { Refusal } from './refusal';
import type { Source } from './strategy-or-client';
import { type CredentialEvent, type SelfServiceOptions, Step } from './request';

export interface RouteAnswer {
  status: number;
  headers: Record<string, string>;
  /** To be sent as JSON. */
  body: object;
}

/** Express middleware. Other frameworks use `answer`. */
export interface SelfServiceRoute<Req> {
  (req: Req, res: PlainResponse, next: (error: Error) => void): void;
  /** Does the work and sends nothing. An outage rejects. Under Koa, give it the context. */
  answer(req: Req): Promise<RouteAnswer>;
}

export type Answer = [status: number, body: object];

export function route<Req extends object>(
  source: Source<Req>,
  options: SelfServiceOptions<Req>,
  action: CredentialEvent['action'],
  take: (step: Step<Req>) => Promise<Answer>,
): SelfServiceRoute<Req> {
  async function run(req: Req): Promise<Answer> {
    const step = new Step(req, source, options, action);
    try {
      demandOwnSite(req);
      step.body = await bodyOf(req);
      const result = await take(step);
      const { hiddenFailure } = step;
      step.report(hiddenFailure ? 'failure' : 'success', hiddenFailure?.code, hiddenFailure);
      return result;
    } catch (error) {
      if (!(error instanceof Refusal)) {
        step.report('error', error instanceof AuthMinderError ? error.code : undefined, error);
        throw asError(error);
      }
      const { status, code, message, cause } = error;
      step.report(status < 500 ? 'failure' : 'error', code, cause);
      return [status, { code, message }];
    } finally {
      // A session store that fails now must not cost the user an ArcotID that has been issued.
      if (step.call.clientTxnId) await catchUp(req).catch(() => undefined);
    }
  }

  async function answer(req: Req): Promise<RouteAnswer> {
    const [status, body] = await run(req);
    // Always the whole pause: the time that is really left would show that the user exists.
    const wait = status === 202 && { 'Retry-After': String(PAUSE_SECONDS) };
    return { status, headers: { 'Cache-Control': 'no-store', ...wait }, body };
  }

  function middleware(req: Req, res: PlainResponse, next: (error: Error) => void): void {
    forbidCaching(res);
    answer(req)
      .then(({ status, headers, body }) => {
        for (const [name, value] of Object.entries(headers)) res.setHeader(name, value);
        sendJson(res, status, body);
      })
      .catch((thrown: unknown) => next(asError(thrown)));
  }
  return Object.assign(middleware, { answer });
}
