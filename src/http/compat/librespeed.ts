import type { IRouter } from 'express';
import type { Schemas } from '../../api/schemas.js';
import { literal } from '../../content/core/piece.js';
import type { Engine } from '../../content/engine.js';
import { MB } from '../../units/size.js';
import type { Req, Res } from '../context.js';
import { discardUpload, sendPlain } from '../response/plain.js';
import type { Transfers } from '../transfer/transfers.js';
import { noiseFor } from './noise.js';

const CLIENT_PARAMETERS = ['ckSize', 'cors', 'isp', 'distance'];

function pathsOf(name: string): string {
  return `{/backend}/${name}{.php}`;
}

export function addLibreSpeed(app: IRouter, engine: Engine, transfers: Transfers): void {
  app.get(pathsOf('garbage'), (_req: Req, res: Res) =>
    sendPlain(
      transfers,
      res,
      noiseFor(engine, res, Number(res.locals.query.ckSize ?? 4) * MB),
      CLIENT_PARAMETERS,
    ),
  );

  app.all(pathsOf('empty'), async (_req: Req, res: Res) => {
    if (await discardUpload(transfers, res, CLIENT_PARAMETERS)) res.end();
  });

  app.get(pathsOf('getIP'), (req: Req, res: Res) => {
    const processedString = (req.socket.remoteAddress ?? '').replace(/^::ffff:/, '');
    const text = JSON.stringify({ processedString, rawIspInfo: '' } satisfies Schemas['ClientAddress']);
    return sendPlain(
      transfers,
      res,
      { ...literal(text), kind: 'json', mediaType: 'application/json; charset=utf-8' },
      CLIENT_PARAMETERS,
    );
  });
}
