import { bodyParser } from '@koa/bodyparser';
import Router from '@koa/router';
import Koa from 'koa';
import koaPassport from 'koa-passport';
import session from 'koa-session';
import { browserFiles, MemoryState, Strategy } from 'passport-arcotid';
import { type Hooks, selfService } from './self-service.mjs';

export function createApp(
  endpoint: string,
  secret: string,
  client: string,
  hooks: Hooks<Koa.Request>,
): Koa {
  // One reverse proxy is in front. Without `maxIpsCount`, a client could claim any address.
  const app = new Koa({ keys: [secret], proxy: true, maxIpsCount: 1 });
  const router = new Router();
  const passport = new koaPassport.KoaPassport();
  const strategy = new Strategy<Koa.Request>({ endpoint, sharedState: new MemoryState() });
  passport.use(strategy);
  passport.serializeUser((user, done) => done(null, user));
  passport.deserializeUser((user: Express.User, done) => done(null, user));

  app.use(bodyParser()).use(session(app));
  app.use(passport.initialize()).use(passport.session()).use(strategy.session());
  router.post('/login', passport.authenticate('arcotid'), (ctx) => (ctx.body = ctx.state.user));
  router.get('/me', (ctx) => (ctx.body = ctx.state.user ?? {}));

  const routes = selfService(strategy, hooks);
  for (const [path, route] of Object.entries(routes)) {
    router.post(path, async (ctx) => {
      const { status, headers, body } = await route.answer(ctx.request);
      ctx.set(headers);
      ctx.status = status;
      ctx.body = body;
    });
  }

  const files = browserFiles({ client });
  router.get('/arcotid/:name', (ctx) => {
    ctx.respond = false;
    ctx.req.url = `/${ctx.params.name}`;
    files(ctx.req, ctx.res, () => (ctx.respond = true));
  });

  app.use(router.routes());
  return app;
}
