// `npm run soak [-- mixed|guard [minutes] | kills [count]]`. With no name, it runs all three. It needs root.
import { soakGuard } from './guard.js';
import { soakKills } from './kills.js';
import { soakMixed } from './mixed.js';

const SOAKS = {
  mixed: (minutes = 10) => soakMixed(60_000 * minutes),
  guard: (minutes = 10) => soakGuard(60_000 * minutes),
  kills: (count = 1000) => soakKills(count),
};
const [name, amount] = process.argv.slice(2);
if ((name !== undefined && !(name in SOAKS)) || (amount !== undefined && !(amount > 0)))
  throw new Error('Give mixed or guard and a number of minutes, or kills and their number.');

try {
  for (const soak of name ? [SOAKS[name]] : Object.values(SOAKS)) await soak(amount && Number(amount));
  console.log('The soak passed.');
} catch (error) {
  console.error(error);
  process.exitCode = 1;
}
// After a failure, other clients are still at work.
process.exit();
