import { onExpress } from './applications.mjs';
import { describeEveryStep } from './every-step.mjs';

describeEveryStep('Express', onExpress);
