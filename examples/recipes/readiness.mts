import type { RequestHandler } from 'express';
import type { AuthMinderClient, AuthMinderError } from 'passport-arcotid';

export function readiness(client: AuthMinderClient, orgName: string): RequestHandler {
  // A challenge names no organization, so we ask the issuance service about it. A login does not
  // need that service, so we fail only if it refuses, and wait one second at most.
  async function checkOrganization(): Promise<void> {
    try {
      await client.fetchQnAConfiguration({ orgName, signal: AbortSignal.timeout(1000) });
    } catch (error) {
      if ((error as AuthMinderError).code === 'rejected') throw error;
    }
  }

  return async (_req, res) => {
    try {
      await Promise.all([client.getChallenge(), checkOrganization()]);
      res.sendStatus(200);
    } catch (error) {
      console.error(`Not ready: ${(error as Error).message}`);
      res.sendStatus(503);
    }
  };
}
