// How every self-service route takes a request and answers it.
import { bodyOf } from '../../adapters/request-body';
import { AuthMinderError } from '../../authminder/errors';
import { asError } from '../../common/as-error';
import { PendingEvent } from '../../common/events';
import { forbidCaching, type PlainResponse, sendJson } from '../../web/json';
import { announceOutcome, announceWork } from '../../web/outcome-header';
import { refuseFormFromOtherSite } from './body';
import { type HiddenFailure, Refusal, type RefusalCause } from './refusal';
import { type CredentialEvent, RouteRequest, type SelfServiceOptions } from './request';
import { partsOf } from './strategy-option';

export interface RouteAnswer {
  status: number;
  headers: Record<string, string>;
  /** To be sent as JSON. */
  body: object;
}

/** Express middleware. Other frameworks use `answer`. */
export interface SelfServiceRoute<Req> {
  (req: Req, res: PlainResponse, next: (error: Error) => void): void;
  /** Does the work and sends nothing. An outage rejects. Under Koa, give it `ctx.request` or `ctx`. */
  answer(req: Req): Promise<RouteAnswer>;
}

/** What a route's handler gives when it succeeds. The status is 200 unless it says otherwise. */
export interface Success extends Partial<RouteAnswer> {
  body: object;
  /** Why no code was sent. The event says so, but the response must look like a success. */
  hiddenFailure?: HiddenFailure;
}

/** `handle` refuses by throwing a `Refusal`. Any other error goes to the application. */
export function createRoute<Req extends object>(
  options: SelfServiceOptions<Req>,
  mainAction: CredentialEvent['action'],
  handle: (request: RouteRequest<Req>) => Promise<Success>,
): SelfServiceRoute<Req> {
  const strategy = partsOf(options);
  const answer = (req: Req): Promise<RouteAnswer> => strategy.underWay.track(serve(req));

  async function serve(req: Req): Promise<RouteAnswer> {
    const event = new PendingEvent<CredentialEvent>('credential', { action: mainAction });
    const noStore = { 'Cache-Control': 'no-store' };
    try {
      announceWork(req);
      strategy.guards?.sessionCheck.demandHasRun(req);
      refuseFormFromOtherSite(req);
      const request = new RouteRequest({
        req,
        body: await bodyOf(req),
        event,
        strategy,
        options,
      });
      const { status = 200, headers, body, hiddenFailure } = await handle(request);
      publish(event, hiddenFailure ? 'failure' : 'success', hiddenFailure);
      announceOutcome(req, 'passed');
      return { status, headers: { ...noStore, ...headers }, body };
    } catch (error) {
      if (!(error instanceof Refusal)) {
        publish(event, 'error', error instanceof AuthMinderError ? error : undefined);
        // Once a change may have been made, every failure is the Refusal `outcome_unknown`.
        announceOutcome(req, 'unchanged');
        throw asError(error);
      }
      const { status, body } = error;
      publish(event, status < 500 ? 'failure' : 'error', error);
      const stated = announceOutcome(
        req,
        error.code === 'outcome_unknown' ? 'unknown' : 'unchanged',
      );
      // Under Fastify over HTTP/2, only the headers that we return reach the page.
      return { status, headers: { ...noStore, 'ArcotID-Outcome': stated }, body };
    }
  }

  function middleware(req: Req, res: PlainResponse, next: (error: Error) => void): void {
    // Set now, so that the error handler's response has it too.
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

function publish(
  event: PendingEvent<CredentialEvent>,
  outcome: CredentialEvent['outcome'],
  failure: { code: string; because?: RefusalCause; cause?: unknown } | undefined,
): void {
  const ending = { outcome, code: failure?.code, refusedBecause: failure?.because };
  const withCodes = [failure, failure?.cause].find((each) => each instanceof AuthMinderError);
  event.publish(ending, withCodes);
}
