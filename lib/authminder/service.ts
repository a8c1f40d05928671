import { type CallEvent, type Codes, codesOf, publishCall } from '../diagnostics';
import { withoutUndefined } from '../objects';
import { Caller } from './credentials';
import { openReply } from './envelope';
import { AuthMinderError } from './errors';
import { NOT_AUTHENTICATED } from './faults';
import type { Fields } from './fields';
import { type Operation, OPERATIONS } from './operations';
import type { ClientSettings } from './options';
import { secretsIn, type SoapArguments, soapArguments } from './requests';
import { loadSoap, type SoapEngine } from './soap/engine';
import { Endpoint } from './transport/endpoint';
import type { HttpReply } from './transport/exchange';
import { FailOver } from './transport/fail-over';
import { CallQueue, type Limits } from './transport/queue';
import type { CallRequest, Reply } from './types';

interface Call<T> extends Limits {
  operation: Operation;
  request: CallRequest;
  values: SoapArguments;
  read: (reply: Fields) => T;
  soap: SoapEngine;
}

/** Carries a call from its request, through the queue and the endpoints, to a typed reply. */
export class Service {
  readonly #settings: ClientSettings;
  readonly #caller?: Caller;
  readonly #endpoints: Endpoint[];
  readonly #failOver: FailOver;
  readonly #queue: CallQueue;
  #soap?: Promise<SoapEngine>;

  constructor(settings: ClientSettings) {
    this.#settings = settings;
    this.#caller = settings.credentials && new Caller(settings.credentials);
    this.#endpoints = settings.urls.map((url) => new Endpoint(url, settings));
    this.#failOver = new FailOver(this.#endpoints, settings.endpointRest);
    this.#queue = new CallQueue(settings.maxConnections, settings.maxQueue);
  }

  async call<T extends Reply>(
    operation: Operation,
    request: CallRequest,
    read: (reply: Fields) => T,
  ): Promise<T> {
    const { timeout, soapVersion, wsdl } = this.#settings;
    const started = performance.now();
    const values = soapArguments(operation, request);
    const soap = await (this.#soap ??= loadSoap(soapVersion, wsdl));
    const call = {
      operation,
      request,
      values,
      read,
      soap,
      deadline: started + timeout,
      signal: request.signal,
    };

    try {
      await this.#queue.enter(call);
    } catch (error) {
      throw failed(call, started, error);
    }
    try {
      return await this.#authenticated(call);
    } finally {
      this.#queue.leave();
    }
  }

  close(): void {
    this.#queue.close();
    for (const endpoint of this.#endpoints) endpoint.close();
  }

  /** With the application's token if there is one, then once with its credentials if that fails. */
  async #authenticated<T extends Reply>(call: Call<T>): Promise<T> {
    const token = this.#caller?.token;
    try {
      return await this.#deliver(call, token);
    } catch (error) {
      if (!token || !(error instanceof AuthMinderError)) throw error;
      // Whatever code an expired token gets, it must not block every later login.
      if (error.responseCode && error.status !== 401) this.#caller.dropToken(token);
      // Safe for a verification too: 1001 says that the operation was not carried out.
      if (error.responseCode === NOT_AUTHENTICATED) return this.#deliver(call, undefined);
      throw error;
    }
  }

  #deliver<T extends Reply>(call: Call<T>, token: string | undefined): Promise<T> {
    const { operation, request, soap } = call;
    const { values, headerXml } = this.#caller?.sign(call.values, token) ?? { values: call.values };
    const message = soap.write(operation, values, headerXml);
    const secrets = (): string[] => [
      ...secretsIn(operation, request),
      ...(this.#caller?.secrets(token) ?? []),
    ];

    return this.#failOver.deliver(
      call,
      OPERATIONS[operation].repeatable,
      async (endpoint, attempt) => {
        const started = performance.now();
        let http: HttpReply | undefined;
        try {
          http = await endpoint.post(message, attempt);
          const { header, reply } = openReply(http, soap, { operation, secrets });
          const result = call.read(reply);
          this.#caller?.keepToken(header);
          report(call, started, endpoint.label, 'success', result.transactionDetails);
          return result;
        } catch (error) {
          throw failed(call, started, error, endpoint.label, http?.status);
        }
      },
    );
  }
}

/** Reports the failure, and notes on the error where it happened. */
function failed(
  call: Call<unknown>,
  started: number,
  error: unknown,
  endpoint?: string,
  httpStatus?: number,
): unknown {
  if (!(error instanceof AuthMinderError)) {
    report(call, started, endpoint, 'aborted');
    return error;
  }
  report(call, started, endpoint, error.code, error);
  return Object.assign(
    error,
    withoutUndefined({ operation: call.operation, endpoint, httpStatus }),
  );
}

function report(
  { operation, request }: Call<unknown>,
  started: number,
  endpoint: string | undefined,
  outcome: CallEvent['outcome'],
  codes?: Codes,
): void {
  publishCall(() => ({
    operation,
    endpoint,
    duration: performance.now() - started,
    outcome,
    clientTxnId: request.clientTxnId,
    ...codesOf(codes),
  }));
}
