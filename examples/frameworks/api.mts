import express, { type Express } from 'express';
import { Passport } from 'passport';
import { MemoryState, Strategy } from 'passport-arcotid';
import 'passport-arcotid/express-types';

/** A JSON API with no sessions. With several instances, use a RedisState or a PostgresState. */
export function createApp({ endpoint }: { endpoint: string }): Express {
  const [app, passport] = [express(), new Passport()];

  passport.use(new Strategy({ endpoint, sharedState: new MemoryState() }));

  const arcotid = passport.authenticate('arcotid', { session: false });
  app.post('/login', express.json(), arcotid, (req, res) => {
    res.set('Cache-Control', 'no-store').json({ ...req.user, token: req.authInfo?.authToken });
  });

  return app;
}
