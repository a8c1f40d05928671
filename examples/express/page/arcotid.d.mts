// The server sends the package's browser entry under this name. With a bundler, import it directly.
export * from 'passport-arcotid/browser';
