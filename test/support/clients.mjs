import { join, resolve } from 'node:path';
import { arcotClientScript } from 'passport-arcotid/testing';
import { describeInChromium } from './chromium.mjs';

const folder = process.env.ARCOT_CLIENT_DIR;

/** The vendor's scripts cannot be shipped, so they join in only for someone who has a copy. */
export const vendorScripts =
  folder &&
  ['arcotclient.js', 'arcotjsclient_jso.js', 'sha1.js'].map((name) => join(resolve(folder), name));

/** `describeInChromium` for each client. `tests` also gets the paths of that client's scripts. */
export function describeWithEachClient(title, tests) {
  const clients = { 'the stand-in': [arcotClientScript()], "the vendor's client": vendorScripts };
  for (const [name, scripts] of Object.entries(clients)) {
    if (scripts) {
      describeInChromium(`${title} with ${name},`, (openPage) => tests(openPage, scripts));
    }
  }
}
