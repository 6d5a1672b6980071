// npm runs this when it installs from a clone or a git URL. A global install has fetched no build tools by then.
import { execSync } from 'node:child_process';
import { existsSync } from 'node:fs';

if (!existsSync('node_modules/assemblyscript')) {
  // The output goes to standard error, because `npm pack` prints the package's name.
  execSync('npm ci --global=false --include=dev --ignore-scripts --no-audit --no-fund', {
    stdio: ['ignore', 2, 2],
  });
}
await import('./build.js');
