import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { AUTHENTICATION, type ServiceTable } from './messages/operations';
import type { ClientSettings } from './options';
import { loadSoap, type SoapEngine } from './soap/engine';
import { Endpoint } from './transport/endpoint';
import { FailOver } from './transport/fail-over';
import { CallQueue } from './transport/queue';

const ISSUANCE_WSDL = 'ArcotWebFortIssuanceSvc.wsdl';

/** One of AuthMinder's two services: its endpoints, its queue, and the writer of its requests. */
export class Service {
  readonly endpoints: Endpoint[];
  readonly failOver: FailOver;
  /** Each service has its own, so that trouble with issuance does not stop logins. */
  readonly queue: CallQueue;
  #soap?: Promise<SoapEngine>;

  constructor(
    private readonly table: ServiceTable,
    private readonly settings: ClientSettings,
  ) {
    const urls = table === AUTHENTICATION ? settings.urls : settings.issuanceUrls;
    this.endpoints = urls.map((url) => new Endpoint(url, settings));
    this.failOver = new FailOver(this.endpoints, settings.endpointRest);
    this.queue = new CallQueue(settings.maxConnections, settings.maxQueue, settings.timeout);
  }

  close(): void {
    this.queue.close();
    for (const endpoint of this.endpoints) endpoint.close();
  }

  /** Loads the WSDL at the first call. After a failure the next call tries again. */
  soap(): Promise<SoapEngine> {
    return (this.#soap ??= this.#load().catch((error: unknown) => {
      this.#soap = undefined;
      throw error;
    }));
  }

  async #load(): Promise<SoapEngine> {
    const { soapVersion, wsdl } = this.settings;
    if (this.table === AUTHENTICATION) return loadSoap(this.table, soapVersion, wsdl);

    if (this.endpoints.length === 0) {
      throw new TypeError(
        'This call needs "issuanceEndpoint", since "endpoint" does not end in WebFortAuthSvc.',
      );
    }
    const beside = wsdl && join(dirname(wsdl), ISSUANCE_WSDL);
    return loadSoap(this.table, '1.2', beside && existsSync(beside) ? beside : undefined);
  }
}
