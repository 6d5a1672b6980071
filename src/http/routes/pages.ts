import { readFileSync } from 'node:fs';
import express, { Router } from 'express';
import { readApiDescription } from '../../api/schemas.js';
import { packageFile } from '../../runtime/package-files.js';
import type { Context } from '../context.js';

function read(path: string): string {
  return readFileSync(packageFile(path), 'utf8');
}

/** The pages' scripts and styles, and the modules that they share with the server. */
export function staticFiles(): Router {
  const options = { index: false, redirect: false, acceptRanges: false };
  const router = Router().use('/web', express.static(packageFile('dist/web'), options));
  for (const path of ['/units/format.js', '/api/verdicts.js', '/api/asset-names.js']) {
    const text = read(`dist${path}`);
    router.get(path, (_req, res) => void res.type('js').send(text));
  }
  return router;
}

export function pageRoutes({ config }: Context): Router {
  const page = read('dist/web/index.html');
  const docs = read('dist/web/docs.html');
  const description = read('openapi.yaml').replace(
    /^ {2}- url: \/$/m,
    (line) => line + config.basePath.slice(1),
  );
  const router = Router({ strict: true });
  // The page is told what it may use, so that it need not find out by being refused.
  router.get('/', (_req, res) => {
    const guarded = config.token ? 'token' : 'off';
    const access: Record<string, string> = {
      jobs: guarded,
      content: config.isPrivate ? guarded : 'open',
      assets: config.hasPublicAssets ? 'open' : guarded,
    };
    res.type('html').send(page.replace(/\{(jobs|content|assets)\}/g, (_, name: string) => access[name]!));
  });
  router.get('/docs', (_req, res) => void res.type('html').send(docs));
  // Links are relative, so that the pages also work under a proxy's prefix.
  router.get('/docs/', (_req, res) => res.redirect('../docs'));
  router.get('/openapi.yaml', (_req, res) => void res.type('application/yaml').send(description));
  router.get('/openapi.json', (_req, res) => {
    res.json({ ...readApiDescription(), servers: [{ url: config.basePath || '/' }] });
  });
  return router;
}
