import {
  Controller,
  HttpCode,
  Inject,
  Injectable,
  Module,
  Post,
  Req,
  Res,
  type Type,
  UseGuards,
} from '@nestjs/common';
import { AuthGuard, PassportStrategy } from '@nestjs/passport';
import type { Request, Response } from 'express';
import {
  type IssuedChallenge,
  type Profile,
  type SelfServiceRoute,
  Strategy,
  type User,
} from 'passport-arcotid';
import { type Hooks, selfService } from '../recipes/self-service.mjs';

@Injectable()
class ArcotIDStrategy extends PassportStrategy(Strategy<Request>) {
  constructor(@Inject('AUTHMINDER_ENDPOINT') endpoint: string) {
    super({ endpoint });
  }

  validate({ userName, orgName }: Profile): User {
    return { userName, orgName };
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
  @UseGuards(AuthGuard('arcotid'))
  login(@Req() req: { user: User }): User {
    return req.user;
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

/** For either platform. It needs a session middleware. */
export function accountModule(endpoint: string, hooks: Hooks<Request>): Type {
  const given = [
    { provide: 'AUTHMINDER_ENDPOINT', useValue: endpoint },
    { provide: 'HOOKS', useValue: hooks },
  ];
  @Module({ controllers: [AccountController], providers: [ArcotIDStrategy, ...given] })
  class AccountModule {}
  return AccountModule;
}
