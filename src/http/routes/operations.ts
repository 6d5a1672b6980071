import { Router } from 'express';
import { shuttingDown } from '../../errors.js';
import { METRICS_MEDIA_TYPE } from '../../telemetry/metrics.js';
import type { Context, Req, Res } from '../context.js';
import { hasToken } from '../middleware/access.js';

export function operationRoutes(context: Context): Router {
  const router = Router();
  router.get('/healthz', (_req, res) => void res.json({ status: 'alive' }));
  router.get('/readyz', (_req, res) => {
    if (context.phase !== 'serving') throw shuttingDown();
    res.json({ status: 'ready' });
  });
  router.get('/metrics', async (req: Req, res: Res) => {
    const { config, services } = context;
    const showsVolumes = !config.isPrivate || hasToken(config, req);
    res.setHeader('Content-Type', METRICS_MEDIA_TYPE).end(await services.renderMetrics(showsVolumes));
  });
  return router;
}
