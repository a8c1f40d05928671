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
import type { Request } from 'express';
import { MemoryState, type Profile, Strategy } from 'passport-arcotid';

@Injectable()
class ArcotIDStrategy extends PassportStrategy(Strategy) {
  constructor(@Inject('AUTHMINDER_ENDPOINT') endpoint: string) {
    super({ endpoint, sharedState: new MemoryState() });
  }

  validate({ userName, orgName, loginStamp }: Profile) {
    return { userName, orgName, loginStamp };
  }
}

@Controller()
class LoginController {
  @Post('login')
  @HttpCode(200)
  @UseGuards(AuthGuard('arcotid'))
  login(@Req() req: Request) {
    return req.user;
  }
}

@Module({ controllers: [LoginController], providers: [ArcotIDStrategy] })
class AppModule {}

export function createApp({ endpoint }: { endpoint: string }) {
  const providers = [{ provide: 'AUTHMINDER_ENDPOINT', useValue: endpoint }];
  return NestFactory.create({ module: AppModule, providers }, { logger: false });
}
