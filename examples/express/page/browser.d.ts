// browserFiles serves this module beside the page's own. With a bundler, import the package itself.
export * from 'passport-arcotid/browser';
