import { bodyParser } from '@koa/bodyparser';
import Router from '@koa/router';
import Koa from 'koa';
import koaPassport from 'koa-passport';
import session from 'koa-session';
import { MemoryState, Strategy } from 'passport-arcotid';

export function createApp({ endpoint, secret }: { endpoint: string; secret: string }): Koa {
  const [app, router, passport] = [
    new Koa({ keys: [secret] }),
    new Router(),
    new koaPassport.KoaPassport(),
  ];

  const strategy = new Strategy({ endpoint, sharedState: new MemoryState() });
  passport.use(strategy);
  passport.serializeUser((user, done) => done(null, user));
  passport.deserializeUser((user: Express.User, done) => done(null, user));

  app.use(bodyParser()).use(session(app));
  app.use(passport.initialize()).use(passport.session()).use(strategy.session());
  router.post('/login', passport.authenticate('arcotid'), (ctx) => (ctx.body = ctx.state.user));

  router.get('/me', (ctx) => (ctx.body = ctx.state.user));
  app.use(router.routes());
  return app;
}
