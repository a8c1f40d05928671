// scripts/build.mjs writes this module. The files are inside it, rather than beside it, so that they
// come along when a server is bundled.

/** The text of browser.js, element.js and element.css, by name. */
export const BUILT_FILES: Record<string, string>;
