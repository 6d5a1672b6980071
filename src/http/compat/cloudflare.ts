import type { IRouter } from 'express';
import type { Engine } from '../../content/engine.js';
import { within } from '../../errors.js';
import { parseSize } from '../../units/size.js';
import type { Req, Res } from '../context.js';
import type { Transfers } from '../transfer/transfers.js';
import { drain, noiseSender } from './responses.js';

/** The client takes the server's time off its own measure, and guesses 10 ms for any figure up to 0.01. */
function setServerTiming(res: Res, ms: number): void {
  res.setHeader('Server-Timing', `cfRequestDuration;dur=${Math.max(0.02, ms).toFixed(3)}`);
}

export function addCloudflare(app: IRouter, engine: Engine, transfers: Transfers): void {
  const sendNoise = noiseSender(engine, transfers);

  app.get('/__down', (_req: Req, res: Res) => {
    const bytes = within('bytes', () => parseSize(res.locals.query.bytes ?? 0));
    setServerTiming(res, res.locals.lifetime.ageMs);
    return sendNoise(res, bytes);
  });

  app.post('/__up', (_req: Req, res: Res) => {
    setServerTiming(res, res.locals.lifetime.ageMs);
    return drain(transfers, res);
  });
}
