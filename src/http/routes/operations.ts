import { Router } from 'express';
import { shuttingDown } from '../../errors.js';
import { METRICS_MEDIA_TYPE } from '../../telemetry/metrics.js';
import type { Context } from '../context.js';

export function operationRoutes(context: Context): Router {
  const router = Router();
  router.get('/healthz', (_req, res) => void res.json({ status: 'alive' }));
  router.get('/readyz', (_req, res) => {
    if (context.phase !== 'serving') throw shuttingDown();
    res.json({ status: 'ready' });
  });
  router.get('/metrics', async (_req, res) => {
    res.setHeader('Content-Type', METRICS_MEDIA_TYPE).end(await context.services.renderMetrics());
  });
  return router;
}
