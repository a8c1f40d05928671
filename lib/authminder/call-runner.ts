import { PendingEvent } from '../common/events';
import { withoutUndefined } from '../common/objects';
import { type CallEvent, publishFailedCall } from './call-event';
import { AuthMinderError, NOT_AUTHENTICATED } from './errors';
import { ApplicationAuth, type ApplicationProof } from './messages/credentials';
import { openReply } from './messages/envelope';
import type { Fields } from './messages/fields';
import {
  AUTHENTICATION,
  ISSUANCE,
  type Operation,
  OPERATIONS,
  serviceOf,
} from './messages/operations';
import { type CheckedRequest, checkRequest } from './messages/requests';
import type { ClientSettings } from './options';
import { Service } from './service';
import type { SoapEngine } from './soap/engine';
import { checkHeaders, type HttpHeaders, secretsOf } from './transport/headers';
import { askWithin, type Limits } from './transport/limits';
import type { CallRequest, Reply } from './types';

interface Call<T> extends Limits, CheckedRequest {
  operation: Operation;
  clientTxnId?: string;
  read: (reply: Fields) => T;
  service: Service;
  soap: SoapEngine;
  /** The application's own, for a gateway. */
  headers: HttpHeaders;
}

/** Carries a call from its request, through the queue and the endpoints, to a typed reply. */
export class CallRunner {
  readonly #settings: ClientSettings;
  readonly #applicationAuth?: ApplicationAuth;
  readonly #authentication: Service;
  readonly #issuance: Service;

  constructor(settings: ClientSettings) {
    this.#settings = settings;
    this.#applicationAuth = settings.credentials && new ApplicationAuth(settings.credentials);
    this.#authentication = new Service(AUTHENTICATION, settings);
    this.#issuance = new Service(ISSUANCE, settings);
  }

  async call<T extends Reply>(
    operation: Operation,
    request: CallRequest,
    read: (reply: Fields) => T,
  ): Promise<T> {
    const deadline = performance.now() + this.#settings.timeout;
    const { values, secrets } = checkRequest(operation, request);
    const service = serviceOf(operation) === ISSUANCE ? this.#issuance : this.#authentication;
    const soap = await service.soap();
    const { clientTxnId, signal } = request;
    const call = {
      operation,
      clientTxnId,
      values,
      secrets,
      read,
      service,
      soap,
      deadline,
      signal,
      headers: {},
    };

    await beforeSending(call, async () => {
      const { headers } = this.#settings;
      call.headers =
        typeof headers === 'function'
          ? checkHeaders(await askWithin(call, 'headers', headers))
          : headers;
      const endpointsToTry = isRepeatable(operation) ? service.endpoints.length : 1;
      await service.queue.enter(call, endpointsToTry);
    });
    try {
      return await this.#sendAsApplication(call);
    } finally {
      service.queue.leave();
    }
  }

  close(): void {
    this.#authentication.close();
    this.#issuance.close();
  }

  /** Sends the application's token if it has one. If that is refused, sends its credentials, once. */
  async #sendAsApplication<T extends Reply>(call: Call<T>): Promise<T> {
    const auth = this.#applicationAuth;
    if (!auth) return this.#sendWithFailOver(call);
    const sendCredentials = async (): Promise<T> => {
      const ask = (): Promise<string> =>
        askWithin(call, 'credential', () => auth.currentCredential());
      return this.#sendWithFailOver(call, { credential: await beforeSending(call, ask) });
    };

    const { token } = auth;
    if (!token) return sendCredentials();
    try {
      return await this.#sendWithFailOver(call, { authToken: token });
    } catch (error) {
      if (!(error instanceof AuthMinderError)) throw error;
      // We do not know the response code for an expired token, and such a token must not block every
      // later login. So any response code drops it, except a refusal of the user's own credential.
      const isUsersFailure =
        error.code === 'rejected' && OPERATIONS[call.operation].effect === 'verifies';
      if (error.responseCode && !isUsersFailure) auth.dropToken(token);
      // Even a verification or a change may go again: 1001 says that it was not carried out.
      if (error.responseCode === NOT_AUTHENTICATED) return sendCredentials();
      throw error;
    }
  }

  #sendWithFailOver<T extends Reply>(call: Call<T>, proof?: ApplicationProof): Promise<T> {
    const { operation, clientTxnId, soap, service } = call;
    const { values, headerXml } = (proof && this.#applicationAuth?.attach(call.values, proof)) ?? {
      values: call.values,
    };
    const { headers, body } = soap.write(operation, values, headerXml);
    // A function, because only an error needs the list.
    const secrets = (): string[] => [
      ...call.secrets,
      ...secretsOf(call.headers),
      ...((proof && this.#applicationAuth?.secrets(proof)) ?? []),
    ];

    return service.failOver.deliver(call, isRepeatable(operation), async (endpoint, attempt) => {
      const known = { operation, clientTxnId, endpoint: endpoint.label };
      const event = new PendingEvent<CallEvent>('call', known);
      let httpStatus: number | undefined;
      try {
        const http = await endpoint.post({ ...call.headers, ...headers }, body, attempt);
        service.queue.durations.recordReply(event.startedAt);
        httpStatus = http.status;
        const { header, reply } = openReply(http, soap.namespaces, { operation, secrets });
        const result = call.read(reply);
        this.#applicationAuth?.keepToken(header);
        event.publish({ outcome: 'success' }, result.transactionDetails);
        return result;
      } catch (error) {
        publishFailedCall(event, error);
        if (!(error instanceof AuthMinderError)) throw error;
        if (error.code === 'timeout' && attempt.sent) {
          service.queue.durations.recordTimeout(event.startedAt);
        }
        const wasChangeSent = OPERATIONS[operation].effect === 'changes' && attempt.sent;
        const outcomeUnknown = wasChangeSent && error.responseCode === undefined ? true : undefined;
        const details = { operation, endpoint: endpoint.label, httpStatus, outcomeUnknown };
        throw Object.assign(error, withoutUndefined(details));
      }
    });
  }
}

/** Runs a step that comes before any endpoint. Only its failure is published as an event. */
async function beforeSending<T>(
  { operation, clientTxnId }: Call<Reply>,
  step: () => Promise<T>,
): Promise<T> {
  const event = new PendingEvent<CallEvent>('call', { operation, clientTxnId });
  try {
    return await step();
  } catch (error) {
    publishFailedCall(event, error);
    throw error instanceof AuthMinderError ? Object.assign(error, { operation }) : error;
  }
}

function isRepeatable(operation: Operation): boolean {
  return OPERATIONS[operation].effect === 'reads';
}
