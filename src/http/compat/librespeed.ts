import type { IRouter } from 'express';
import type { Schemas } from '../../api/schemas.js';
import type { Engine } from '../../content/engine.js';
import { MB } from '../../units/size.js';
import type { Req, Res } from '../context.js';
import type { Transfers } from '../transfer/transfers.js';
import { drain, noiseSender } from './responses.js';

function pathsOf(name: string): string {
  return `{/backend}/${name}{.php}`;
}

export function addLibreSpeed(app: IRouter, engine: Engine, transfers: Transfers): void {
  const sendNoise = noiseSender(engine, transfers);

  app.get(pathsOf('garbage'), (_req: Req, res: Res) =>
    sendNoise(res, Number(res.locals.query.ckSize ?? 4) * MB),
  );

  app.all(pathsOf('empty'), (_req: Req, res: Res) => drain(transfers, res));

  app.get(pathsOf('getIP'), (req: Req, res: Res) => {
    const processedString = (req.socket.remoteAddress ?? '').replace(/^::ffff:/, '');
    res
      .setHeader('Cache-Control', 'no-store')
      .json({ processedString, rawIspInfo: '' } satisfies Schemas['ClientAddress']);
  });
}
