// One framework's application in a process of its own, where nothing catches what is thrown.
import { MemoryState, Strategy } from 'passport-arcotid';
import { serve } from '../../support/app.mjs';
import { FRAMEWORKS } from './apps.mjs';

const [name, endpoint] = process.argv.slice(2);
let handled = 0;
const app = await FRAMEWORKS[name]({
  strategy: new Strategy({ endpoint, sharedState: new MemoryState() }),
  route: {},
  handler: () => ({ handled: ++handled }),
  seen: { sends: 0 },
});
console.log((await serve(app)).url);
