// The peer for small responses: Express with nothing but one route and one constant buffer.
import express from 'express';

const body = Buffer.alloc(1024);

express()
  .disable('etag')
  .get('/v1/content/:name', (req, res) => res.type('application/octet-stream').send(body))
  .listen(Number(process.argv[2]), '127.0.0.1');
