// `npm run soak [-- [mixed|guard] [minutes]]`. With no name, it runs both, for 10 minutes each. It needs root.
import { soakGuard } from './guard.js';
import { soakMixed } from './mixed.js';

const SOAKS = { mixed: soakMixed, guard: soakGuard };
const words = process.argv.slice(2);
const named = words.filter((word) => word in SOAKS);
const minutes = Number(words.find((word) => !(word in SOAKS)) ?? 10);
if (!(minutes > 0)) throw new Error('Give mixed or guard, a number of minutes, or both.');

try {
  for (const name of named.length > 0 ? named : Object.keys(SOAKS)) await SOAKS[name](60_000 * minutes);
  console.log('The soak passed.');
} catch (error) {
  console.error(error);
  process.exitCode = 1;
}
// After a failure, other clients are still at work.
process.exit();
