// Runs in a container: starts COUNT downloads from the server beside it, and reads none of them. Once all are answered, it
// prints how many got each status, and holds them for at most 15 minutes.
import { get } from 'node:http';

const count = Number(process.argv.at(-1));

function statusOf(seed) {
  return new Promise((resolve) => {
    get(`http://127.0.0.1:8080/v1/content/100MB.pptx?seed=${seed}`, { agent: false }, ({ statusCode }) =>
      resolve(statusCode),
    ).on('error', ({ code }) => resolve(code));
  });
}

setTimeout(() => process.exit(), 900_000);
const answers = {};
for (const status of await Promise.all(Array.from({ length: count }, (_, seed) => statusOf(seed))))
  answers[status] = (answers[status] ?? 0) + 1;
console.log(JSON.stringify(answers));
