import { withCustomCallback } from './applications.mjs';
import { describeEveryStep } from './every-step.mjs';
import { JOURNEYS } from './journeys.mjs';

// The other journeys do not go through Passport.
const stepUps = Object.entries(JOURNEYS).filter(([, { change }]) => !change);

describeEveryStep(
  'a custom callback that answers 200',
  withCustomCallback,
  Object.fromEntries(stepUps),
);
