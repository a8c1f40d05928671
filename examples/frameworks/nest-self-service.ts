import {
  Controller,
  type ExecutionContext,
  Get,
  HttpCode,
  type INestApplication,
  Inject,
  Injectable,
  Module,
  Post,
  Req,
  Res,
  type Type,
  UseGuards,
} from '@nestjs/common';
import { AuthGuard, PassportSerializer, PassportStrategy } from '@nestjs/passport';
import type { NestFastifyApplication } from '@nestjs/platform-fastify';
import type { Request, RequestHandler, Response } from 'express';
import passport from 'passport';
import {
  type IssuedChallenge,
  MemoryState,
  type Profile,
  type SelfServiceRoute,
  Strategy,
  type User,
} from 'passport-arcotid';
import { type Hooks, selfService } from '../recipes/self-service.mjs';

@Injectable()
class ArcotIDStrategy extends PassportStrategy(Strategy<Request>) {
  constructor(@Inject('AUTHMINDER_ENDPOINT') endpoint: string) {
    super({ endpoint, sharedState: new MemoryState() });
  }

  validate({ userName, orgName, loginStamp }: Profile) {
    return { userName, orgName, loginStamp };
  }
}

@Injectable()
class WholeUserSerializer extends PassportSerializer {
  serializeUser(user: User, done: (error: null, stored: User) => void): void {
    done(null, user);
  }

  deserializeUser(stored: User, done: (error: null, user: User) => void): void {
    done(null, stored);
  }
}

/** NestJS's own guard does not put the user into the session. */
@Injectable()
class LoginGuard extends AuthGuard('arcotid') {
  override async canActivate(context: ExecutionContext): Promise<boolean> {
    await super.canActivate(context);
    await this.logIn(context.switchToHttp().getRequest());
    return true;
  }
}

@Controller()
class AccountController {
  private readonly routes: Record<string, SelfServiceRoute<Request>>;

  constructor(
    @Inject(ArcotIDStrategy) private readonly strategy: ArcotIDStrategy,
    @Inject('HOOKS') hooks: Hooks<Request>,
  ) {
    this.routes = selfService(strategy, hooks);
  }

  @Post('challenge')
  @HttpCode(200)
  challenge(@Req() req: Request): Promise<IssuedChallenge> {
    return this.strategy.challenge(req);
  }

  @Post('login')
  @HttpCode(200)
  @UseGuards(LoginGuard)
  login(@Req() req: { user: User }): User {
    return req.user;
  }

  @Get('me')
  me(@Req() req: { user?: User }): Partial<User> {
    return req.user ?? {};
  }

  @Post('device')
  device(@Req() req: Request, @Res({ passthrough: true }) res: Response): Promise<unknown> {
    return this.answer('/device', req, res);
  }

  private async answer(path: string, req: Request, res: Response): Promise<unknown> {
    const { status, headers, body } = await this.routes[path].answer(req);
    for (const [name, value] of Object.entries(headers)) res.header(name, value);
    res.status(status);
    return body;
  }

  @Post('enrol')
  enrol(@Req() req: Request, @Res({ passthrough: true }) res: Response): Promise<unknown> {
    return this.answer('/enrol', req, res);
  }

  @Post('password')
  password(@Req() req: Request, @Res({ passthrough: true }) res: Response): Promise<unknown> {
    return this.answer('/password', req, res);
  }

  @Post('recover')
  recover(@Req() req: Request, @Res({ passthrough: true }) res: Response): Promise<unknown> {
    return this.answer('/recover', req, res);
  }
}

/** For either platform. It needs one of the two functions below. */
export function accountModule(endpoint: string, hooks: Hooks<Request>): Type {
  const given = [
    { provide: 'AUTHMINDER_ENDPOINT', useValue: endpoint },
    { provide: 'HOOKS', useValue: hooks },
  ];
  @Module({
    controllers: [AccountController],
    providers: [ArcotIDStrategy, WholeUserSerializer, ...given],
  })
  class AccountModule {}
  return AccountModule;
}

/** `sessions` is express-session's middleware. */
export function useSessionsOnExpress(app: INestApplication, sessions: RequestHandler): void {
  app.use(sessions, passport.session(), app.get(ArcotIDStrategy).session());
}

/** Register @fastify/session first. */
export function useSessionsOnFastify(app: NestFastifyApplication): void {
  const fastify = app.getHttpAdapter().getInstance();
  fastify.addHook('preValidation', passport.session());
  fastify.addHook('preValidation', app.get(ArcotIDStrategy).session());
}
