// Runs in a pod: downloads SIZE from the Service on CLIENTS connections, for at most 15 minutes, and prints a tally each second.
// Every other client keeps its connection.
import { Agent, get } from 'node:http';

const [size, clients] = process.argv.slice(-2).map(Number);
const tally = { whole: 0, bytes: 0, failures: [] };

function download(agent) {
  return new Promise((resolve, reject) => {
    get(`http://ballast:8080/v1/content/${size}`, { agent }, (response) => {
      response.on('data', ({ length }) => (tally.bytes += length)).on('error', reject);
      response.on('end', () =>
        response.statusCode === 200 ? resolve() : reject(new Error(`status ${response.statusCode}`)),
      );
    }).on('error', reject);
  });
}

async function client(keepAlive) {
  const agent = new Agent({ keepAlive });
  while (tally.failures.length < 20) {
    await download(agent).then(
      () => tally.whole++,
      ({ message }) => tally.failures.push(`${new Date().toISOString()} ${message}`),
    );
  }
}

for (let i = 0; i < clients; i++) client(i % 2 === 0);
setInterval(() => console.log(JSON.stringify(tally)), 1000);
setTimeout(() => process.exit(), 900_000);
