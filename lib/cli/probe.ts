import { once } from 'node:events';
import * as net from 'node:net';
import * as tls from 'node:tls';
import { urlToHttpOptions } from 'node:url';
import { AuthMinderClient } from '../authminder/client';
import { AuthMinderError, unusableChallenge } from '../authminder/errors';
import { type ClientOptions, clientSettings } from '../authminder/options';
import type { SoapVersion } from '../authminder/soap/types';
import { labelOf } from '../authminder/transport/endpoint';
import { networkError } from '../authminder/transport/network-errors';
import { idOfIssued } from '../challenges/signed-challenge';
import { withoutUndefined } from '../objects';
import { adviceFor } from './advice';

export interface Step {
  name: string;
  result: 'ok' | 'failed' | 'skipped';
  /** Milliseconds. */
  duration?: number;
  detail: string;
  advice?: string;
}

export interface Report {
  endpoint: string;
  ok: boolean;
  steps: Step[];
}

/** Goes up the layers, and stops at the first on which nothing further can work. */
export async function probe(options: ClientOptions): Promise<Report> {
  const { urls, timeout, soapVersion } = clientSettings(options);
  const url = urls[0] as URL;
  const secure = url.protocol === 'https:';
  const address = {
    host: urlToHttpOptions(url).hostname ?? '',
    port: Number(url.port || (secure ? 443 : 80)),
  };
  const clients = {
    '1.2': new AuthMinderClient({ ...options, soapVersion: '1.2' }),
    '1.1': new AuthMinderClient({ ...options, soapVersion: '1.1' }),
  };
  const step = (name: string, possible: boolean, work: () => Promise<string>): Promise<Step> =>
    possible
      ? timed(name, url, work)
      : Promise.resolve({ name, result: 'skipped', detail: 'an earlier step failed' });

  const connection = await step('connection', true, () => connect(address, timeout));
  const security: Step = secure
    ? await step('TLS', connection.result === 'ok', () => shakeHands(address, options.tls, timeout))
    : { name: 'TLS', result: 'skipped', detail: 'plain HTTP' };
  const reached = connection.result === 'ok' && security.result !== 'failed';
  const soap = {
    '1.2': await step('SOAP 1.2', reached, () => speak(clients['1.2'])),
    '1.1': await step('SOAP 1.1', reached, () => speak(clients['1.1'])),
  };
  const other: SoapVersion = soapVersion === '1.2' ? '1.1' : '1.2';
  const spoken = soap[soapVersion].result === 'ok';
  if (!spoken && soap[other].result === 'ok') {
    soap[soapVersion].advice = `Set "soapVersion" to '${other}' (here: --soap-version ${other}).`;
  }
  const challenge = await step('challenge', spoken, () => fetchChallenge(clients[soapVersion]));

  await Promise.all(Object.values(clients).map((client) => client.close()));
  const steps = [connection, security, soap['1.2'], soap['1.1'], challenge];
  return { endpoint: labelOf(url), ok: challenge.result === 'ok', steps };
}

async function timed(name: string, url: URL, work: () => Promise<string>): Promise<Step> {
  const started = performance.now();
  const duration = (): number => Math.round(performance.now() - started);
  try {
    const detail = await work();
    return { name, result: 'ok', duration: duration(), detail };
  } catch (error) {
    if (!(error instanceof AuthMinderError)) throw error;
    return {
      name,
      result: 'failed',
      duration: duration(),
      detail: error.message,
      advice: adviceFor(error, url),
    };
  }
}

function connect(address: net.TcpNetConnectOpts, timeout: number): Promise<string> {
  const socket = net.connect(address);
  return describeOnce(
    socket,
    'connect',
    timeout,
    () => `to ${String(socket.remoteAddress)} port ${address.port}`,
  );
}

function shakeHands(
  address: { host: string; port: number },
  options: ClientOptions['tls'],
  timeout: number,
): Promise<string> {
  const servername = net.isIP(address.host) ? undefined : address.host;
  const socket = tls.connect({
    servername,
    ...withoutUndefined(options ?? {}),
    ...address,
    rejectUnauthorized: true,
  });
  return describeOnce(socket, 'secureConnect', timeout, () => {
    return `${String(socket.getProtocol())}, certificate trusted and valid until ${socket.getPeerCertificate().valid_to}`;
  });
}

async function describeOnce(
  socket: net.Socket,
  event: string,
  timeout: number,
  describe: () => string,
): Promise<string> {
  const signal = AbortSignal.timeout(Math.ceil(timeout));
  try {
    await once(socket, event, { signal });
    return describe();
  } catch (error) {
    if (!signal.aborted) throw networkError(error as Error);
    throw new AuthMinderError(
      'timeout',
      `No answer in ${timeout} ms. Check "endpoint" and firewalls, or raise "timeout".`,
    );
  } finally {
    socket.on('error', () => undefined).destroy();
  }
}

/** A refusal with a response code shows as well as a challenge that the version is understood. */
async function speak(client: AuthMinderClient): Promise<string> {
  try {
    await client.getChallenge();
    return 'understood';
  } catch (error) {
    if (!(error instanceof AuthMinderError) || error.responseCode === undefined) throw error;
    return `understood, and answered with response code ${error.responseCode}`;
  }
}

async function fetchChallenge(client: AuthMinderClient): Promise<string> {
  const { challenge, transactionDetails } = await client.getChallenge();
  if (!idOfIssued(challenge)) throw unusableChallenge();
  return `fetched in transaction ${JSON.stringify(transactionDetails.transactionID)}`;
}
