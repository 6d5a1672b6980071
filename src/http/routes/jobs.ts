import { setImmediate } from 'node:timers/promises';
import { Router } from 'express';
import type { Schemas } from '../../api/schemas.js';
import { invalidOption } from '../../content/core/options.js';
import { type Piece, literal } from '../../content/core/piece.js';
import { within } from '../../errors.js';
import type { ManifestPage } from '../../jobs/tasks/manifest.js';
import type { JobSpec } from '../../plans/job-spec.js';
import { MANIFEST_TYPES, type ManifestFormat, isSumFormat } from '../../plans/manifest.js';
import { parseDuration } from '../../units/duration.js';
import type { Context, Req, Res } from '../context.js';
import { baseUrlOf } from '../links.js';
import { setWarning } from '../response/warning.js';
import type { Transfers } from '../transfer/transfers.js';

const MAX_WAIT = '1h';
/** A long wait is made of short ones, so that nothing is left waiting for a client that has gone. */
const WAIT_SLICE_MS = 1000;

/** Runs work that stops when the client leaves. Nobody is then left to hear of its failure. */
async function whileConnected(
  { locals: { lifetime } }: Res,
  work: (signal: AbortSignal) => Promise<void>,
): Promise<void> {
  try {
    await work(lifetime.signal);
  } catch (error) {
    if (!lifetime.isOver) throw error;
  }
}

async function* pagesFrom(
  first: ManifestPage,
  pageAt: (from: number) => Promise<ManifestPage>,
): AsyncGenerator<Piece> {
  for (let page = first; ; page = await pageAt(page.next)) {
    yield literal(page.text);
    if (page.next === undefined) return;
  }
}

export function jobRoutes(context: Context, transfers: Transfers): Router {
  const { services, config } = context;
  const accepted = (res: Res, job: Schemas['Job']): void =>
    void res.status(202).location(`${config.basePath}/v1/jobs/${job.id}`).json(job);
  const router = Router();

  router.post('/', async (req: Req, res: Res) => {
    const { dryRun, ...spec } = req.body as JobSpec;
    await whileConnected(res, async (signal) => {
      if (dryRun || res.locals.query.dryRun === 'true') res.json(await services.dryRun(spec, signal));
      else accepted(res, await services.create(spec, req.get('Idempotency-Key'), signal));
    });
  });

  router.get('/', async (_req: Req, res: Res) => {
    const { state, limit, cursor } = res.locals.query;
    res.json(
      await services.list({ state: state as Schemas['JobState'], limit: Number(limit) || undefined, cursor }),
    );
  });

  router.get('/:id', async (req: Req, res: Res) => {
    const { query, lifetime } = res.locals;
    const endMs = performance.now() + within('wait', () => parseDuration(query.wait ?? 0, MAX_WAIT));
    for (;;) {
      const job = await services.get(req.params.id!, Math.min(WAIT_SLICE_MS, endMs - performance.now()));
      const isWaiting = !job.finishedAt && performance.now() < endMs && context.phase === 'serving';
      if (!isWaiting || lifetime.isOver) return void res.json(job);
      await setImmediate();
    }
  });

  router.delete('/:id', async (req: Req, res: Res) => {
    const { filesLeft, warning } = await services.remove(req.params.id!);
    if (warning) res.setHeader('X-Ballast-Files-Left', filesLeft);
    setWarning(res, warning);
    res.status(204).end();
  });

  router.post(
    '/:id/cancel',
    async (req: Req, res: Res) => void res.json(await services.cancel(req.params.id!)),
  );

  router.post('/:id/verify', async (req: Req, res: Res) =>
    accepted(res, await services.verify(req.params.id!, req.body as Schemas['VerifyRequest'])),
  );

  router.post('/:id/advance', (req: Req, res: Res) =>
    whileConnected(res, async (signal) =>
      accepted(res, await services.advance(req.params.id!, req.body as Schemas['AdvanceRequest'], signal)),
    ),
  );

  router.get('/:id/manifest', async (req: Req, res: Res) => {
    const { query } = res.locals;
    const prefersCsv = req.accepts(MANIFEST_TYPES.ndjson, 'text/csv') === 'text/csv';
    const format = (query.format ?? (prefersCsv ? 'csv' : 'ndjson')) as ManifestFormat;
    const request = { format, withWritten: query.written === 'true', origin: baseUrlOf(req, config) };
    if (request.withWritten && isSumFormat(format))
      throw invalidOption(`written: ${format} has no place for it. Use ndjson or csv.`);
    await transfers.enter(res);
    await whileConnected(res, async (signal) => {
      const pageAt = (from: number): Promise<ManifestPage> =>
        services.manifest(req.params.id!, { ...request, from }, signal);
      // The first page comes before the headers, so that a job which is not there gets its refusal.
      const first = await pageAt(0);
      res.vary('Accept').setHeader('Content-Type', MANIFEST_TYPES[format]);
      await transfers.sendParts(res, pagesFrom(first, pageAt), undefined, {});
    });
  });

  return router;
}
