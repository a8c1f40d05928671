import { basename } from 'node:path';
import { fileURLToPath } from 'node:url';
import express, { type RequestHandler, Router } from 'express';

const here = (path: string): string => fileURLToPath(new URL(path, import.meta.url));

export const vendorUrl = (file: string): string => `/vendor/${basename(file)}`;

/** The ArcotID client, this package's browser entry, the page's scripts and the styles. */
export function serveFiles(clientScripts: string[]): Router {
  const send =
    (file: string): RequestHandler =>
    (_req, res) =>
      res.sendFile(file, { dotfiles: 'allow' });

  const router = Router();
  for (const file of clientScripts) router.get(vendorUrl(file), send(file));
  router.get(
    '/page/arcotid.mjs',
    send(fileURLToPath(import.meta.resolve('passport-arcotid/browser'))),
  );
  return router.use('/page', express.static(here('page'))).use(express.static(here('public')));
}
