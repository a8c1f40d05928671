import type { RequestHandler } from 'express';
import type { AuthMinderClient } from 'passport-arcotid';

export function readiness(client: AuthMinderClient, orgName: string): RequestHandler {
  return async (_req, res) => {
    const signal = AbortSignal.timeout(3000);
    try {
      // A challenge names no organization, so only the second call can show a misspelt one.
      await Promise.all([
        client.getChallenge({ signal }),
        client.fetchQnAConfiguration({ orgName, signal }),
      ]);
      res.sendStatus(200);
    } catch (error) {
      console.error(`Not ready: ${(error as Error).message}`);
      res.sendStatus(503);
    }
  };
}
