import { Destination } from './service';
import { AuthMinderError, NOT_AUTHENTICATED } from './errors';
import { Caller } from './messages/credentials';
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
import { Report } from './call-event';
import type { SoapEngine } from './soap/engine';
import { askForHeaders, type HttpHeaders, secretsOf } from './transport/headers';
import type { Limits } from './transport/limits';
import type { CallRequest, Reply } from './types';

interface Call<T> extends Limits, CheckedRequest {
  operation: Operation;
  clientTxnId?: string;
  read: (reply: Fields) => T;
  to: Destination;
  soap: SoapEngine;
  headers: HttpHeaders;
}

/** Carries a call from its request, through the queue and the endpoints, to a typed reply. */
export class Service {
  readonly #settings: ClientSettings;
  readonly #caller?: Caller;
  readonly #authentication: Destination;
  readonly #issuance: Destination;

  constructor(settings: ClientSettings) {
    this.#settings = settings;
    this.#caller = settings.credentials && new Caller(settings.credentials);
    this.#authentication = new Destination(AUTHENTICATION, settings);
    this.#issuance = new Destination(ISSUANCE, settings);
  }

  async call<T extends Reply>(
    operation: Operation,
    request: CallRequest,
    read: (reply: Fields) => T,
  ): Promise<T> {
    const deadline = performance.now() + this.#settings.timeout;
    const { values, secrets } = checkRequest(operation, request);
    const to = serviceOf(operation) === ISSUANCE ? this.#issuance : this.#authentication;
    const soap = await to.soap();
    const { clientTxnId, signal } = request;
    const call = {
      operation,
      clientTxnId,
      values,
      secrets,
      read,
      to,
      soap,
      deadline,
      signal,
      headers: {},
    };

    const waiting = new Report(call);
    try {
      const { headers } = this.#settings;
      call.headers = typeof headers === 'function' ? await askForHeaders(headers, call) : headers;
      await to.queue.enter(
        call,
        OPERATIONS[operation].effect === 'reads' ? to.endpoints.length : 1,
      );
    } catch (error) {
      throw waiting.failed(error);
    }
    try {
      return await this.#authenticated(call);
    } finally {
      to.queue.leave();
    }
  }

  close(): void {
    this.#authentication.close();
    this.#issuance.close();
  }

  /** With the application's token if there is one, then once with its credentials if that fails. */
  async #authenticated<T extends Reply>(call: Call<T>): Promise<T> {
    const token = this.#caller?.token;
    try {
      return await this.#deliver(call, token);
    } catch (error) {
      if (!token || !(error instanceof AuthMinderError)) throw error;
      // Whatever code an expired token gets, it must not block every later login.
      const isUsersDoing =
        error.code === 'rejected' && OPERATIONS[call.operation].effect === 'verifies';
      if (error.responseCode && !isUsersDoing) this.#caller.dropToken(token);
      // Safe for a verification or a change too: 1001 says that the operation was not carried out.
      if (error.responseCode === NOT_AUTHENTICATED) return this.#deliver(call, undefined);
      throw error;
    }
  }

  #deliver<T extends Reply>(call: Call<T>, token: string | undefined): Promise<T> {
    const { operation, soap } = call;
    const { values, headerXml } = this.#caller?.attach(call.values, token) ?? {
      values: call.values,
    };
    const { headers, body } = soap.write(operation, values, headerXml);
    const secrets = (): string[] => [
      ...call.secrets,
      ...secretsOf(call.headers),
      ...(this.#caller?.secrets(token) ?? []),
    ];

    const { effect } = OPERATIONS[operation];
    const { failOver, queue } = call.to;
    return failOver.deliver(call, effect === 'reads', async (endpoint, attempt) => {
      const report = new Report(call, endpoint.label);
      try {
        const http = await endpoint.post({ ...call.headers, ...headers }, body, attempt);
        queue.pace.answered(report.started);
        report.httpStatus = http.status;
        const { header, reply } = openReply(http, soap.namespaces, { operation, secrets });
        const result = call.read(reply);
        this.#caller?.keepToken(header);
        report.succeeded(result);
        return result;
      } catch (error) {
        const isSilence = error instanceof AuthMinderError && error.code === 'timeout';
        if (isSilence && attempt.sent) queue.pace.timedOut(report.started);
        throw report.failed(error, effect === 'changes' && attempt.sent);
      }
    });
  }
}
