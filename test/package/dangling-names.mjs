// Finds the names of files that a reader who has only the tarball would look for in vain.

const COMMENTS = /\/\*[^]*?\*\/|<!--[^]*?-->|(?<=^|\s)(\/\/|#) .*/gm;
const NAMES = /(?<![\w./:@-])(\.\.?\/)*\.?[\w-]+([./][\w-]+)+\/?|(?<=`)[\w-]+\/(?=`)/g;
const IN_OUR_FOLDERS = /^(lib|test|scripts|bench|docs|examples|dist|\.ci)\//;
/** esbuild labels a bundle's parts with their sources' paths, and keeps other packages' comments. */
const BUNDLES = /^dist\/(\w+\/index\.mjs|testing\/stand-in\/(page|built-script)\.js)$/;

/** Whether one of the paths is that file, or is in that folder, at any depth. */
const isAmong = (paths, name) => paths.some((path) => `/${path}/`.includes(`/${name}/`));

/** `shipped` and `tracked` are the paths in the tarball and in the repository. */
export function danglingNames(path, content, { shipped, tracked }) {
  if (path.endsWith('.png') || BUNDLES.test(path)) return [];
  const prose = path.endsWith('.md') ? content : (content.match(COMMENTS) ?? []).join('\n');
  const names = (prose.match(NAMES) ?? []).map((name) =>
    name.replace(/^(\.\.?\/)*(node_modules\/passport-arcotid\/)?/, ''),
  );
  return [...new Set(names)].filter((name) => {
    const bare = name.replace(/\/$/, '');
    // An example ships as its source, and a module of ours as it is compiled.
    const forms = [bare, bare.replace(/\.mjs$/, '.mts'), bare.replace(/\.ts$/, '.js')];
    if (forms.some((form) => isAmong(shipped, form))) return false;
    // Any other name may be that of a reader's own file, such as users.json.
    return IN_OUR_FOLDERS.test(name) || name.endsWith('.md') || isAmong(tracked, bare);
  });
}
