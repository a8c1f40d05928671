import {
  Controller,
  HttpCode,
  Inject,
  Injectable,
  Module,
  Post,
  Req,
  UseGuards,
} from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { AuthGuard, PassportStrategy } from '@nestjs/passport';
import { FastifyAdapter, type NestFastifyApplication } from '@nestjs/platform-fastify';
import type { FastifyRequest } from 'fastify';
import {
  type IssuedChallenge,
  MemoryState,
  type Profile,
  Strategy,
  type User,
} from 'passport-arcotid';

@Injectable()
class ArcotIDStrategy extends PassportStrategy(Strategy<FastifyRequest>) {
  constructor(@Inject('AUTHMINDER_ENDPOINT') endpoint: string) {
    super({ endpoint, sharedState: new MemoryState() });
  }

  validate({ userName, orgName, loginStamp }: Profile) {
    return { userName, orgName, loginStamp };
  }
}

@Controller()
class LoginController {
  constructor(@Inject(ArcotIDStrategy) private readonly strategy: ArcotIDStrategy) {}

  @Post('challenge')
  @HttpCode(200)
  challenge(@Req() req: FastifyRequest): Promise<IssuedChallenge> {
    return this.strategy.challenge(req);
  }

  @Post('login')
  @HttpCode(200)
  @UseGuards(AuthGuard('arcotid'))
  login(@Req() req: { user: User }): User {
    const { userName, orgName } = req.user;
    return { userName, orgName };
  }
}

@Module({ controllers: [LoginController], providers: [ArcotIDStrategy] })
class AppModule {}

export function createApp({ endpoint }: { endpoint: string }): Promise<NestFastifyApplication> {
  const providers = [{ provide: 'AUTHMINDER_ENDPOINT', useValue: endpoint }];
  return NestFactory.create({ module: AppModule, providers }, new FastifyAdapter(), {
    logger: false,
  });
}
