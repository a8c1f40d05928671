import { onFastify } from './applications.mjs';
import { describeEveryStep } from './every-step.mjs';

describeEveryStep('Fastify', onFastify);
