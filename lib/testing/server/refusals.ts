/** The development server's own response codes. A real AuthMinder's are not known to us. */
export const REFUSALS = {
  malformed: 90001,
  unknownChallenge: 90002,
  unknownOrganization: 90003,
  unknownUser: 90004,
  wrongCredential: 90005,
  locked: 90006,
  expired: 90007,
  unknownToken: 90008,
  noQuestions: 90009,
} as const;

/** Thrown to answer with a `WebFortAuthFault`. */
export class Fault extends Error {
  constructor(
    readonly responseCode: number,
    message: string,
    readonly reasonCode = 0,
  ) {
    super(message);
  }
}

export function refusal(name: keyof typeof REFUSALS): Fault {
  return new Fault(REFUSALS[name], `Refused by the development server: ${name}`);
}
