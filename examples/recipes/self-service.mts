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
  onChange: (req: Req, change: PasswordChanged) => unknown;
  invitee: (req: Req) => { userName: string } | undefined;
}

export function selfService<Req extends { headers: object }>(
  strategy: Strategy<Req>,
  { sendOtp, onChange, invitee }: Hooks<Req>,
): Record<string, SelfServiceRoute<Req>> {
  const routes = {
    '/device': roaming({ strategy, sendOtp }),
    '/enrol': enrolment({ strategy, user: invitee, onChange }),
    '/password': passwordChange({ strategy, onChange }),
    '/recover': recovery({ strategy, proofs: ['otp', 'questions'], sendOtp, onChange }),
  };
  return routes;
}
