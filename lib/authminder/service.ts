import { openReply } from './envelope';
import { AuthMinderError } from './errors';
import type { Fields } from './fields';
import type { Operation } from './operations';
import type { ClientSettings } from './options';
import { secretsIn, soapArguments } from './requests';
import { loadSoap, type SoapEngine } from './soap';
import { Endpoint } from './transport/endpoint';
import type { CallRequest } from './types';

/** Carries one call from a checked request to a typed reply. */
export class Service {
  readonly #settings: ClientSettings;
  readonly #endpoint: Endpoint;
  #soap?: Promise<SoapEngine>;

  constructor(settings: ClientSettings) {
    this.#settings = settings;
    this.#endpoint = new Endpoint(settings.url, settings);
  }

  async call<T>(
    operation: Operation,
    request: CallRequest,
    read: (reply: Fields) => T,
  ): Promise<T> {
    const { timeout, soapVersion, wsdl } = this.#settings;
    const values = soapArguments(operation, request);
    const deadline = performance.now() + timeout;
    const soap = await (this.#soap ??= loadSoap(soapVersion, wsdl));
    const { signal } = request;
    signal?.throwIfAborted();

    const attempt = { connectBy: deadline, finishBy: deadline, signal, sent: false, stale: false };
    const http = await this.#endpoint.post(soap.write(operation, values), attempt);
    const secrets = (): string[] => secretsIn(operation, request);
    return read(openReply(http, soap, { operation, secrets }).reply);
  }

  close(): void {
    this.#endpoint.close(new AuthMinderError('unavailable', 'The AuthMinder client is closed.'));
  }
}
