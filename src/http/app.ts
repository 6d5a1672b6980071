import express, { type Express } from 'express';
import helmet from 'helmet';
import type { Schemas } from '../api/schemas.js';
import { Sets } from '../sets/sets.js';
import { addCloudflare } from './compat/cloudflare.js';
import { addHttpbinStatus } from './compat/httpbin-status.js';
import { addHttpbin } from './compat/httpbin.js';
import { addLibreSpeed } from './compat/librespeed.js';
import { getResponsivenessConfiguration } from './compat/responsiveness.js';
import type { Context, Handler } from './context.js';
import { stripBasePath } from './links.js';
import type { MemoryBudget } from './memory/budget.js';
import { Contents } from './memory/contents.js';
import { access } from './middleware/access.js';
import { admit } from './middleware/admit.js';
import { chain } from './middleware/chain.js';
import { readJobBody } from './middleware/job-body.js';
import { observe } from './middleware/observe.js';
import { problems } from './middleware/problems.js';
import { checkProtocol } from './middleware/protocol.js';
import { readQuery } from './middleware/query.js';
import { validate } from './middleware/validate.js';
import { getBadRows } from './routes/bad-rows.js';
import { getChecksum } from './routes/checksum.js';
import { CONTENT_PATH, getContent } from './routes/content.js';
import { jobRoutes } from './routes/jobs.js';
import { operationRoutes } from './routes/operations.js';
import { pageRoutes, staticFiles } from './routes/pages.js';
import { SET_PATH, createSet, getSet } from './routes/sets.js';
import { sink } from './routes/sink.js';
import { verify } from './routes/verify.js';
import { serveBuckets } from './s3/buckets.js';
import type { SendQueues } from './transfer/sockets.js';
import { Transfers } from './transfer/transfers.js';

/** helmet, changed so that other pages may use content and so that our own pages work over plain HTTP. */
function secureHeaders({ config }: Context): Handler {
  return helmet({
    contentSecurityPolicy: {
      useDefaults: false,
      directives: {
        'default-src': "'self'",
        'img-src': ["'self'", 'data:', 'blob:'],
        'media-src': ["'self'", 'blob:'],
        'base-uri': "'none'",
        'frame-ancestors': "'none'",
      },
    },
    crossOriginResourcePolicy: { policy: config.isPrivate ? 'same-origin' : 'cross-origin' },
    // Browsers ignore these two over plain HTTP, and complain. HSTS would bind every port of a rig's host name.
    crossOriginOpenerPolicy: false,
    originAgentCluster: false,
    strictTransportSecurity: false,
    // These are for browsers and plug-ins that are gone, or the policy covers them. Each costs every response time.
    xDnsPrefetchControl: false,
    xDownloadOptions: false,
    xFrameOptions: false,
    xPermittedCrossDomainPolicies: false,
    xXssProtection: false,
    // Express is told not to set it.
    xPoweredBy: false,
  });
}

export function createApp(context: Context, queues: SendQueues, memory: MemoryBudget): Express {
  const { config, engine, services } = context;
  const transfers = new Transfers(context, queues, memory);
  const contents = new Contents(engine, new Sets(engine), memory, context.turns);
  const kinds: Schemas['KindList'] = { kinds: engine.describeKinds() };
  const assets: Schemas['AssetList'] = { assets: engine.assets.all.map(({ info }) => info) };
  const app = express().disable('x-powered-by').disable('etag').disable('query parser');
  // Express would answer `If-None-Match: *` with a 304 on any route. Those that have validators decide that themselves.
  Object.defineProperty(app.request, 'fresh', { value: false });

  app.use(
    chain(
      observe(context),
      ...(config.basePath ? [stripBasePath(config.basePath)] : []),
      secureHeaders(context),
      checkProtocol,
      serveBuckets(context, contents, transfers, memory),
      access(config),
      admit(memory),
      readQuery,
    ),
  );
  // Content comes first, because every layer before it costs each small response time.
  const validated = validate(config.validateResponses ?? false);
  app.get(CONTENT_PATH, chain(validated, getContent(context, contents, transfers)));
  app.get(SET_PATH, chain(validated, getSet(context, contents, transfers)));
  app.use('/static', staticFiles());
  app.post(['/v1/jobs', '/v1/sets'], readJobBody('JobSpec'));
  app.post('/v1/jobs/:id/verify', readJobBody('VerifyRequest'));
  app.post('/v1/jobs/:id/advance', readJobBody('AdvanceRequest'));
  app.use(validated);

  app.post('/v1/sets', createSet(context, contents));
  app.get('/v1/bad-rows/:name', getBadRows(context, contents, transfers));
  app.get('/v1/checksum/:name', getChecksum(context, contents, transfers));
  app.all('/v1/verify/:name', verify(context, contents, transfers, memory));
  app.all('/v1/sink{/:name}', sink(transfers, memory));
  app.get('/v1/kinds', (_req, res) => void res.json(kinds));
  app.get('/v1/assets', (_req, res) => void res.json(assets));
  app.get('/v1/volumes', async (_req, res) => void res.json({ volumes: await services.volumes() }));
  app.use('/v1/jobs', jobRoutes(context, transfers));
  for (const add of [addHttpbin, addCloudflare, addLibreSpeed]) add(app, engine, transfers);
  addHttpbinStatus(app, transfers);
  app.get('/.well-known/nq', getResponsivenessConfiguration(context));
  app.use(operationRoutes(context), pageRoutes(context));

  app.use((_req, _res, next) => next({ status: 404 }));
  app.use(problems(context));
  return app;
}
