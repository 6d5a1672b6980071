import type { IRouter } from 'express';
import type { Engine } from '../../content/engine.js';
import { within } from '../../errors.js';
import { parseSize } from '../../units/size.js';
import type { Req, Res } from '../context.js';
import type { Transfers } from '../transfer/transfers.js';
import { discardUpload, sendPlain } from '../response/plain.js';
import { noiseFor } from './noise.js';

/** What the client adds to label its requests. */
const CLIENT_PARAMETERS = ['bytes', 'measId', 'during'];

/** The client takes the server's time off its own measure, and guesses 10 ms for any figure up to 0.01. */
function setServerTiming(res: Res, ms: number): void {
  res.setHeader('Server-Timing', `cfRequestDuration;dur=${Math.max(0.02, ms).toFixed(3)}`);
}

export function addCloudflare(app: IRouter, engine: Engine, transfers: Transfers): void {
  app.get('/__down', (_req: Req, res: Res) => {
    const bytes = within('bytes', () => parseSize(res.locals.query.bytes ?? 0));
    setServerTiming(res, res.locals.lifetime.ageMs);
    return sendPlain(transfers, res, noiseFor(engine, res, bytes), CLIENT_PARAMETERS);
  });

  app.post('/__up', async (_req: Req, res: Res) => {
    setServerTiming(res, res.locals.lifetime.ageMs);
    // Speed tests time an upload to the answer's first byte.
    if (await discardUpload(transfers, res, CLIENT_PARAMETERS)) res.end();
  });
}
