import {
  enrolment,
  passwordChange,
  type PasswordChanged,
  recovery,
  roaming,
  type SelfServiceRoute,
  type SendOtp,
  type Strategy,
} from 'passport-arcotid';

/** The parts that are your application's own. */
export interface Hooks<Req> {
  sendOtp: SendOtp<Req>;
  beforeChange?: (req: Req, change: PasswordChanged) => unknown;
  onChange: (req: Req, change: PasswordChanged) => unknown;
  invitee: (req: Req) => { userName: string } | undefined;
}

export function selfService<Req extends { headers: object }>(
  strategy: Strategy<Req>,
  { sendOtp, beforeChange, onChange, invitee }: Hooks<Req>,
): Record<string, SelfServiceRoute<Req>> {
  const hooks = { beforeChange, onChange };
  const routes = {
    '/device': roaming({ strategy, sendOtp }),
    '/enrol': enrolment({ strategy, user: invitee, ...hooks }),
    '/password': passwordChange({ strategy, ...hooks }),
    '/recover': recovery({ strategy, sendOtp, ...hooks }),
  };
  return routes;
}
