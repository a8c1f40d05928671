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
  disabled: 90010,
  noCredential: 90011,
  credentialExists: 90012,
  weakPassword: 90013,
  badQuestions: 90014,
} as const;

/** For the developer. The caller gets only the refusal's name. */
const EXPLANATIONS: Record<keyof typeof REFUSALS, string> = {
  malformed: 'that is not a signed challenge',
  unknownChallenge: 'the challenge has expired, or is from before the restart',
  unknownOrganization: 'there is no such organization',
  unknownUser: 'there is no such user in that organization',
  wrongCredential: 'the password, the answers or the code is wrong',
  locked: 'too many failures have locked the credential',
  expired: 'the credential has expired',
  unknownToken: 'the token is unknown, spent or expired',
  noQuestions: 'the user has no security questions',
  disabled: 'the credential is disabled',
  noCredential: 'the user has no such credential',
  credentialExists: 'the user already has such a credential',
  weakPassword: 'the password does not meet "passwordPolicy"',
  badQuestions: 'there are too few or too many questions',
};

/** Thrown to answer with AuthMinder's own kind of fault. */
export class Fault extends Error {
  constructor(
    readonly responseCode: number,
    message: string,
    readonly reasonCode = 0,
    readonly explanation = message,
  ) {
    super(message);
  }
}

export function refusal(name: keyof typeof REFUSALS, explanation = EXPLANATIONS[name]): Fault {
  return new Fault(REFUSALS[name], `Refused by the development server: ${name}`, 0, explanation);
}
