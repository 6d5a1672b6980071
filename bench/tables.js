// Tables with a schema, beside nginx, DuckDB and Faker.
import { rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { faker } from '@faker-js/faker';
import { memoryOf } from '../test/support/ballast.js';
import { duckdb } from '../test/support/readers.js';
import { GIB, curlSeconds, inTurns, percentile, seconds, speedRatios, withServers } from './measure.js';
import { firstByteMs } from './requests.js';
import { withNginxFile } from './wire.js';

const SCHEMA = 'schema=id,name,email,country,date,amount:decimal';
/** The most that a table may have, and so the slowest. */
const BAD_ROWS = '&badRows=100000';
const KINDS = ['csv', 'tsv', 'json', 'ndjson', 'xml', 'xlsx', 'parquet'];
const DUCKDB_ROWS = 5_000_000;
const FAKER_ROWS = 50_000;

const download =
  (kind, more = '') =>
  (server) =>
    curlSeconds(`${server.url}/v1/content/2GB.${kind}?${SCHEMA}${more}`, 2 * GIB);

/** The seconds that DuckDB would take for 2 GiB. It draws its names from lists too, and writes to memory. */
async function duckdbSeconds(folder) {
  const list = (draw) =>
    JSON.stringify(Array.from({ length: 200 }, () => draw().replace(/\W/g, ''))).replaceAll('"', "'");
  const pick = (draw) => `${list(draw)}[1 + (random() * 199)::INT]`;
  const [first, last] = [pick(faker.person.firstName), pick(faker.person.lastName)];
  const columns = `i + 1 AS id, ${first} || ' ' || ${last} AS name,
    ${first} || '.' || ${last} || (100 + random() * 899)::INT || '@example.com' AS email, ${pick(faker.location.country)} AS country,
    DATE '2015-01-01' + (random() * 3652)::INT AS date, (random() * 9999)::DECIMAL(6, 2) AS amount`;
  const path = join(folder, 'duckdb.csv');
  const time = await seconds(() =>
    duckdb(`COPY (SELECT ${columns} FROM range(${DUCKDB_ROWS}) t(i)) TO '${path}'`),
  );
  const { size } = statSync(path);
  rmSync(path);
  return (time * 2 * GIB) / size;
}

/** The seconds that Faker would take for 2 GiB. It only makes the rows. */
async function fakerSeconds() {
  let bytes = 0;
  const time = await seconds(() => {
    for (let id = 1; id <= FAKER_ROWS; id++) {
      const date = faker.date.past({ years: 10 }).toISOString().slice(0, 10);
      const row = [
        id,
        faker.person.fullName(),
        faker.internet.exampleEmail(),
        faker.location.country(),
        date,
        faker.finance.amount(),
      ];
      bytes += Buffer.byteLength(`${row.join()}\r\n`);
    }
  });
  return (time * 2 * GIB) / bytes;
}

export async function tables({ table, nodes, folder }) {
  await withServers(nodes, async (servers) => {
    await withNginxFile(servers[0], folder, async (fromNginx) => {
      for (const kind of ['csv', 'ndjson', 'parquet']) {
        const ratios = await speedRatios(fromNginx, servers, download(kind));
        table.addSpeeds(
          `\`${kind}\` with a schema`,
          'nginx',
          { min: kind === 'csv' ? 0.3 : 0.25 },
          2,
          ratios,
        );
      }
      for (const count of [1000, 100_000]) {
        const ratios = await speedRatios(fromNginx, servers, download('csv', `&badRows=${count}`));
        table.addSpeeds(`\`csv\` with a schema and ${count} bad rows`, 'nginx', { min: 0.3 }, 2, ratios);
      }
    });
    for (const [peer, target, time, more] of [
      ["DuckDB's COPY", { min: 5 }, () => duckdbSeconds(folder)],
      ["DuckDB's COPY, with bad rows", { min: 5 }, () => duckdbSeconds(folder), BAD_ROWS],
      ['Faker', {}, fakerSeconds],
    ]) {
      const ratios = await speedRatios(time, servers, download('csv', more), 3);
      table.add(
        `${peer}, MB/s`,
        {},
        nodes.map(() => [2048 / ratios.peerSeconds]),
      );
      table.add(`\`csv\` with a schema, times ${peer}`, target, ratios);
    }
    const slowestStart = async ({ url }) => {
      const start = (kind, round) => firstByteMs(`${url}/v1/content/1GB.${kind}?${SCHEMA}&seed=${round}`);
      return Math.max(...(await inTurns(KINDS, start, 11)).map((samples) => percentile(samples, 0.5)));
    };
    table.add(
      'First byte of 1 GB with a schema, slowest kind, ms',
      { max: 10 },
      await inTurns(servers, slowestStart, 3),
    );
  });
  for (const [kind, more] of [['csv'], ['csv', BAD_ROWS], ['parquet'], ['xlsx']]) {
    const megabytes = (node) =>
      withServers([node], async ([server]) => {
        await download(kind, more)(server);
        return memoryOf(server.pid);
      });
    table.add(
      `Peak memory for 2 GiB of \`${kind}\` with a schema${more ? ' and bad rows' : ''}, MB`,
      { max: 150 },
      await inTurns(nodes, megabytes, 1),
    );
  }
}
