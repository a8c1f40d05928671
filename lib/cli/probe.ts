import type { ConnectionOptions } from 'node:tls';
import { AuthMinderClient } from '../authminder/client';
import { AuthMinderError, unusableChallenge } from '../authminder/errors';
import { type ClientOptions, clientSettings } from '../authminder/options';
import type { SoapVersion } from '../authminder/soap/types';
import { labelOf } from '../authminder/transport/endpoint';
import { Trust } from '../authminder/transport/tls/trust';
import { idOfIssued } from '../challenges/signed-challenge';
import {
  adviceFor,
  gatewayDetails,
  ISSUANCE_ADVICE,
  type CheckSettings,
  warningsFor,
} from './advice';
import { connect, hostOf, portOf, proxyAgent, type Target, connectWithTls } from './connect';

export interface CheckStep {
  name: string;
  result: 'ok' | 'failed' | 'skipped';
  /** Milliseconds. */
  duration?: number;
  detail: string;
  advice?: string;
}

export interface CheckReport {
  endpoint: string;
  ok: boolean;
  steps: CheckStep[];
  /** Has no bearing on `ok`: a site that only logs in may have no access to this service. */
  issuance: CheckStep;
  warnings: string[];
}

/** Tries the connection, TLS, SOAP and a challenge, and skips each step whose basis has failed. */
export async function probe(
  options: ClientOptions,
  orgName?: string,
  proxy?: URL,
): Promise<CheckReport> {
  const { urls, issuanceUrls, timeout, soapVersion, tls } = clientSettings(options);
  const url = urls[0] as URL;
  const target = { url, proxy, timeout };
  const agent = proxy && proxyAgent(target);
  const clients = {
    '1.2': new AuthMinderClient({ ...options, agent, soapVersion: '1.2' }),
    '1.1': new AuthMinderClient({ ...options, agent, soapVersion: '1.1' }),
  };
  const step = (
    name: string,
    possible: boolean,
    work: () => Promise<string>,
  ): Promise<CheckStep> =>
    possible
      ? timed(name, { url, proxy, tls }, work)
      : Promise.resolve({ name, result: 'skipped', detail: 'an earlier step failed' });

  const connection = await step('connection', true, () => tryConnection(target));
  const security: CheckStep =
    url.protocol === 'https:'
      ? await step('TLS', connection.result === 'ok', () => tryTls(target, tls))
      : { name: 'TLS', result: 'skipped', detail: 'plain HTTP' };
  const reached = connection.result === 'ok' && security.result !== 'failed';
  const soap = {
    '1.2': await step('SOAP 1.2', reached, () => trySoapVersion(clients['1.2'])),
    '1.1': await step('SOAP 1.1', reached, () => trySoapVersion(clients['1.1'])),
  };
  const other: SoapVersion = soapVersion === '1.2' ? '1.1' : '1.2';
  const isUnderstood = soap[soapVersion].result === 'ok';
  if (!isUnderstood && soap[other].result === 'ok') {
    soap[soapVersion].advice = `Set "soapVersion" to '${other}' (here: --soap-version ${other}).`;
  }
  const challenge = await step('challenge', isUnderstood, () =>
    fetchChallenge(clients[soapVersion]),
  );
  const issuance: CheckStep =
    issuanceUrls.length > 0
      ? await step('issuance', reached, () => readIssuance(clients['1.2'], orgName))
      : { name: 'issuance', result: 'skipped', detail: 'not tried: it needs "issuanceEndpoint"' };
  if (issuance.result === 'failed') issuance.advice = ISSUANCE_ADVICE;

  await Promise.all(Object.values(clients).map((client) => client.close()));
  const steps = [connection, security, soap['1.2'], soap['1.1'], challenge];
  return {
    endpoint: labelOf(url),
    ok: challenge.result === 'ok',
    steps,
    issuance,
    warnings: warningsFor(url),
  };
}

async function timed(
  name: string,
  settings: CheckSettings,
  work: () => Promise<string>,
): Promise<CheckStep> {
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
      detail: error.message + gatewayDetails(error),
      advice: adviceFor(error, settings, name === 'connection'),
    };
  }
}

async function tryConnection(target: Target): Promise<string> {
  const socket = await connect(target);
  const peer = `${String(socket.remoteAddress)} port ${portOf(target.proxy ?? target.url)}`;
  socket.destroy();
  return target.proxy ? `through the proxy at ${peer}` : `to ${peer}`;
}

async function tryTls(target: Target, tls: ConnectionOptions | undefined): Promise<string> {
  const { options } = new Trust(hostOf(target.url), tls);
  try {
    const socket = await connectWithTls(target, options);
    const detail = `${String(socket.getProtocol())}, certificate trusted and valid until ${socket.getPeerCertificate().valid_to}`;
    socket.destroy();
    return detail;
  } catch (error) {
    if (error instanceof AuthMinderError && error.message.includes('its certificate')) {
      error.message += await describeCertificate(target, options).catch(() => '');
    }
    throw error;
  }
}

/** Looks at a certificate that did not pass. Nothing is sent over this connection. */
async function describeCertificate(target: Target, options: ConnectionOptions): Promise<string> {
  const socket = await connectWithTls(target, { ...options, rejectUnauthorized: false });
  const certificate = socket.getPeerX509Certificate();
  socket.destroy();
  if (!certificate) return '';
  const { subject, subjectAltName, issuer, validTo } = certificate;
  const quote = (text = ''): string => JSON.stringify(text.replaceAll('\n', ', '));
  const names = subjectAltName ? ` with the names ${quote(subjectAltName)}` : '';
  return ` The certificate is for ${quote(subject)}${names}, issued by ${quote(issuer)}, valid until ${validTo}.`;
}

/** A refusal with a response code counts as a success here: the server has understood the request. */
async function trySoapVersion(client: AuthMinderClient): Promise<string> {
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

/** The one call of that service that names no user and changes nothing. */
async function readIssuance(client: AuthMinderClient, orgName?: string): Promise<string> {
  const reply = await client.fetchQnAConfiguration({ orgName });
  return `answers for the organization ${JSON.stringify(reply.orgName)}`;
}
