// scripts/build.mjs writes this module, for a server that has been bundled without our other files.

/** The text of page.js. */
export const BUILT_SCRIPT: string;
