// Loaded with --import, this shows Ballast a machine with 16 cores. The threads that it then starts are real.
import { syncBuiltinESMExports } from 'node:module';
import os from 'node:os';

os.availableParallelism = () => 16;
syncBuiltinESMExports();
