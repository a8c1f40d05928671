import { forget } from './browser.js';
import { LEAVING, on } from './feedback.mjs';
import { element, to } from './fields.mjs';

on('forget', 'Removing your ArcotID and logging out…', () => {
  forget(to(''));
  (element('logout') as HTMLFormElement).submit();
  return LEAVING;
});
