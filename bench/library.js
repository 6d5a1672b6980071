// The engine alone, beside Node's random bytes and exceljs.
import { join } from 'node:path';
import { ROOT, run } from '../test/support/programs.js';

export async function library({ table, nodes }) {
  const results = [];
  for (const node of nodes) results.push(JSON.parse(await run(node, [join(ROOT, 'bench/in-process.js')])));
  table.add(
    'The `random` kernel, times `crypto.randomFillSync` (the target is for Node 20)',
    { min: 3, firstOnly: true },
    results.map(({ kernel }) => kernel),
  );
  table.add(
    "`1000rows.xlsx?columns=100`, times exceljs's streaming writer",
    { min: 20 },
    results.map(({ xlsx }) => xlsx),
  );
}
